"""What a rulebook would do to a floor, found by applying it to a copy. Counts are whole, and lists are bounded."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby
from typing import Generic, NamedTuple, TypeVar

from ..decide import COMMANDS, check, clock
from ..explain.item import assess, count_verdicts
from ..model import Refusal, State, events
from ..routing.cycle import cycle
from ..routing.floor import IndexedFloor
from ..routing.index.groups import Group
from ..routing.order import bucket_name
from ..routing.scoring import Scorer

T = TypeVar("T")

MOST_LISTED = 12


@dataclass(frozen=True)
class Some(Generic[T]):
    total: int = 0
    first: Sequence[T] = ()


class Standing(NamedTuple):
    bucket: str
    in_queue: int
    on_floor: int
    """Among the waiting items of all queues. Both count from 1."""


class Reordering(NamedTuple):
    item: str
    queue: str
    before: Standing
    after: Standing


class NewOffer(NamedTuple):
    item: str
    queue: str
    agent_name: str
    rule: str
    at_once: bool
    """Its workstream assigns with no offer."""


class Stranded(NamedTuple):
    """A waiting item that no member, as present now, could take even with nothing else to do."""

    item: str
    queue: str
    why: str


class Leaver(NamedTuple):
    agent_name: str
    queue: str


@dataclass(frozen=True)
class Preview:
    refusal: str | None = None
    waiting: int = 0
    queue_order: Sequence[Sequence[str]] = ()
    """The new order of service, if it differs. Queues whose items are merged stand together."""
    rebucketed: Some[Reordering] = field(default_factory=Some)
    moved: Some[Reordering] = field(default_factory=Some)
    """Those that keep their bucket. Places are taken before any offer, which would shift them all."""
    offers: Some[NewOffer] = field(default_factory=Some)
    offers_wait: bool = False
    """Under classic cycles, new rules start no cycle: the offers are those of the next."""
    stranded: Some[Stranded] = field(default_factory=Some)
    delayed: Some[Stranded] = field(default_factory=Some)
    """Stranded, but with an assign rule yet to apply."""
    rescued: int = 0
    leavers: Some[Leaver] = field(default_factory=Some)


def preview(
    state: State, toml: str, now_ms: int, scorers: Mapping[str, Scorer], queues: Collection[str] | None = None
) -> Preview:
    """`state` is left as it is. With `queues`, the whole floor is worked out, and only their items are listed of."""
    floor = IndexedFloor(state.copy(), scorers)
    clock.catch_up(floor, max(now_ms, floor.now_ms))
    floor.take_events()
    old, stood, had_nobody, agents = floor.index, _standings(floor), _with_nobody(floor), floor.state.agents.copy()
    old_order = _queue_order(floor)
    try:
        COMMANDS["set_rules"].decide(floor, check({"do": "set_rules", "toml": toml}, floor.rules))
    except Refusal as refusal:
        return Preview(refusal=refusal.message)
    stands, items = _standings(floor), floor.state.items
    cycle(floor)
    has_nobody = _with_nobody(floor)
    shown = [name for name in stands if queues is None or items[name].queue in queues]
    moves = [
        Reordering(name, items[name].queue, stood[name], stands[name]) for name in shown if stood[name] != stands[name]
    ]
    moves.sort(key=lambda move: move.after.on_floor - move.before.on_floor)
    offers = [
        NewOffer(each.item, each.queue, agents[each.agent].name, each.rule or "", isinstance(each, events.Assigned))
        for each in floor.take_events()
        if isinstance(each, events.Offered | events.Assigned) and (queues is None or each.queue in queues)
    ]
    left = [name for name in shown if name in has_nobody and has_nobody[name] != had_nobody.get(name)]
    dropped = [name for name in old.queues if name not in floor.rules.queues]
    stranded = _explainer(floor)
    return Preview(
        waiting=len(shown),
        queue_order=() if _queue_order(floor) == old_order else _queue_order(floor),
        rebucketed=_some([move for move in moves if move.before.bucket != move.after.bucket]),
        moved=_some([move for move in moves if move.before.bucket == move.after.bucket]),
        offers=_some(offers),
        offers_wait=floor.rules.classic,
        stranded=stranded([name for name in left if not has_nobody[name]]),
        delayed=stranded([name for name in left if has_nobody[name]]),
        rescued=sum(name in had_nobody and name not in has_nobody for name in shown),
        leavers=_some([Leaver(each.name, name) for name in dropped for each in agents.values() if name in each.turns]),
    )


def _some(found: Sequence[T]) -> Some[T]:
    return Some(len(found), found[:MOST_LISTED])


def _queue_order(floor: IndexedFloor) -> list[list[str]]:
    ranks = groupby(floor.rules.queues.values(), lambda queue: queue.rank)
    return [sorted(queue.name for queue in merged) for _, merged in ranks]


def _standings(floor: IndexedFloor) -> dict[str, Standing]:
    """Of the waiting items, in the order of service."""
    places = sorted(
        (place, bucket_name(queue.rules, place[1]), in_queue)
        for queue in floor.index.queues.values()
        for in_queue, place in enumerate(queue.line.places, 1)
    )
    return {place[-1]: Standing(bucket, n, on_floor) for on_floor, (place, bucket, n) in enumerate(places, 1)}


def _with_nobody(floor: IndexedFloor) -> dict[str, bool]:
    """The stranded items, each with whether a later rule has yet to apply to it."""
    found = {}
    for queue in floor.index.queues.values():
        for group in {group for _, group in queue.entries.values()}:
            if queue.is_exhausted(group):
                later = group.barred is not None and len(group.eligible) < len(queue.rules.assign)
                found.update({place[-1]: later for place in group.places})
    return found


def _explainer(floor: IndexedFloor) -> Callable[[Sequence[str]], Some[Stranded]]:
    @cache
    def why(group: Group) -> str:
        item = floor.state.items[group.places[0][-1]]
        candidates, verdicts, *_ = assess(floor, item)
        return count_verdicts(len(candidates), list(verdicts.values()))

    def explain(names: Sequence[str]) -> Some[Stranded]:
        first = [(name, floor.state.items[name].queue) for name in names[:MOST_LISTED]]
        listed = [Stranded(name, queue, why(floor.index.queues[queue].entries[name][1])) for name, queue in first]
        return Some(len(names), listed)

    return explain

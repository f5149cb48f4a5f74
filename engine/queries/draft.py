"""What a rulebook would do to a floor, found by applying it to a copy. Counts are whole, and lists are bounded."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby
from typing import Any, Generic, NamedTuple, TypeVar

from ..decide import COMMANDS, check, clock
from ..explain.item import assess, count_verdicts
from ..model import Refusal, State, events
from ..routing.cycle import cycle
from ..routing.floor import IndexedFloor
from ..routing.index.groups import Group
from ..routing.order import bucket_name
from ..routing.scoring import Scorer
from .arrivals import Arrivals, Rerouted, compared, intake_rules, ways
from .trial import ItemTrial, try_arrival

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


class Overflow(NamedTuple):
    """Where a waiting item would end up, and the last rule on its way."""

    item: str
    queue: str
    rule: str
    to: str | None
    close: str | None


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
    overflowed: Some[Overflow] = field(default_factory=Some)
    closed: Some[Overflow] = field(default_factory=Some)
    arrivals: Rerouted = field(default_factory=Rerouted)


def preview(
    state: State,
    toml: str,
    now_ms: int,
    scorers: Mapping[str, Scorer],
    queues: Collection[str] | None = None,
    arrivals: Arrivals = (),
) -> Preview:
    """`state` is left as it is. With `queues`, the whole floor is worked out, and only their items are listed."""
    floor = _copy(state, now_ms, scorers)
    old, stood, had_nobody, agents = floor.index, _standings(floor), _with_nobody(floor), floor.state.agents.copy()
    old_order = _queue_order(floor)
    old_rules, went = floor.rules, ways(floor, arrivals)
    try:
        _set_rules(floor, toml)
    except Refusal as refusal:
        return Preview(refusal=refusal.message)
    stands, items = _standings(floor), floor.state.items.copy()
    cycle(floor)
    happened = floor.take_events()
    ends = {each.item: each for each in happened if isinstance(each, events.Overflowed | events.Diverted)}
    has_nobody = _with_nobody(floor)
    shown = [name for name in stands if queues is None or items[name].queue in queues]
    moves = [
        Reordering(name, items[name].queue, stood[name], stands[name])
        for name in shown
        if stood[name] != stands[name] and name not in ends
    ]
    moves.sort(key=lambda move: move.after.on_floor - move.before.on_floor)
    offers = [
        NewOffer(each.item, each.queue, agents[each.agent].name, each.rule or "", isinstance(each, events.Assigned))
        for each in happened
        if isinstance(each, events.Offered | events.Assigned) and (queues is None or each.queue in queues)
    ]
    left = [name for name in shown if name in has_nobody and has_nobody[name] != had_nobody.get(name)]
    gone = [
        Overflow(name, items[name].queue, each.rule, each.to, each.close)
        for name, each in ends.items()
        if queues is None or items[name].queue in queues
    ]
    dropped = [name for name in old.queues if name not in floor.rules.queues]
    stranded = _explainer(floor)
    found = Preview(
        waiting=len(shown),
        queue_order=() if _queue_order(floor) == old_order else _queue_order(floor),
        rebucketed=_some([move for move in moves if move.before.bucket != move.after.bucket]),
        moved=_some([move for move in moves if move.before.bucket == move.after.bucket]),
        offers=_some(offers),
        offers_wait=floor.rules.classic,
        stranded=stranded([name for name in left if not has_nobody[name]]),
        delayed=stranded([name for name in left if has_nobody[name]]),
        rescued=sum(name in had_nobody and name not in has_nobody and name in floor.state.items for name in shown),
        overflowed=_some([each for each in gone if each.close is None]),
        closed=_some([each for each in gone if each.close is not None]),
        leavers=_some([Leaver(each.name, name) for name in dropped for each in agents.values() if name in each.turns]),
    )
    deciding = [*intake_rules(old_rules), *intake_rules(floor.rules)]
    if not (deciding or old_rules.can_route or floor.rules.can_route):
        return found
    return replace(found, arrivals=compared(went, ways(floor, arrivals), deciding, queues))


def try_on_draft(
    state: State, toml: str, now_ms: int, scorers: Mapping[str, Scorer], given: Mapping[str, Any]
) -> ItemTrial | str:
    """Where an item would go just after those rules were applied, or why that would be refused."""
    floor = _copy(state, now_ms, scorers)
    try:
        if toml != floor.rules.toml:
            _set_rules(floor, toml)
            if not floor.rules.classic:
                cycle(floor)
        return try_arrival(floor, given)
    except Refusal as refusal:
        return refusal.message


def _copy(state: State, now_ms: int, scorers: Mapping[str, Scorer]) -> IndexedFloor:
    floor = IndexedFloor(state.copy(), scorers)
    clock.catch_up(floor, max(now_ms, floor.now_ms))
    floor.take_events()
    return floor


def _set_rules(floor: IndexedFloor, toml: str) -> None:
    COMMANDS["set_rules"].decide(floor, check({"do": "set_rules", "toml": toml}, floor.rules))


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

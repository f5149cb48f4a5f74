"""A preview in words, for the screen and the shell alike."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple, TypeVar, get_args

from ..model import Method, count
from ..queries.arrivals import Fate, Rerouted, Rerouting
from ..queries.draft import MOST_LISTED, NewOffer, Overflow, Preview, Reordering, Some, Stranded

T = TypeVar("T")

Weight = Literal["plain", "strong", "dim", "good", "warn", "bad"]


class Effect(NamedTuple):
    heading: str
    rows: Sequence[tuple[str, str]] = ()
    """Whom or what it touches, and how. A row with no name heads those below it."""
    more: int = 0
    weight: Weight = "plain"


def effects(preview: Preview) -> list[Effect]:
    """The gravest first."""
    if preview.refusal is not None:
        return [Effect(f"It would be refused: {preview.refusal}", weight="bad")]
    calm = f"Nothing changes at once, with {count(preview.waiting, 'item')} waiting. The rules govern what comes next."
    return [*(list(_effects(preview)) or [Effect(calm)]), *_arrivals(preview.arrivals), *_caveat(preview.arrivals)]


def _arrivals(found: Rerouted) -> Iterator[Effect]:
    if not found.tried:
        return
    last = "the last arrival" if found.tried == 1 else f"the last {found.tried:,} arrivals"
    if not found.changes:
        yield Effect(f"{last.capitalize()} would have been routed the same")
        return
    rows = [(f"{each.items:,}", _rerouting(each)) for each in found.changes[:MOST_LISTED]]
    total = sum(each.items for each in found.changes)
    heading = f"{last.capitalize() if found.tried == 1 else f'{total:,} of {last}'} would have been routed differently"
    lost = any(each.after.queue is None or each.after.close is not None for each in found.changes)
    yield Effect(heading, rows, sum(each.items for each in found.changes[MOST_LISTED:]), "warn" if lost else "plain")


def _caveat(found: Rerouted) -> list[Effect]:
    words = "For those arrivals, rules that count agents or waiting items saw the floor as it is now"
    return [Effect(words)] if found.tried and found.reads_the_present else []


def _rerouting(change: Rerouting) -> str:
    rule = "" if change.rule is None else f", by {change.rule}"
    skills = change.before.skills != change.after.skills and change.after.queue is not None
    return f"{_fate(change.before, skills)} → {_fate(change.after, skills)}{rule} (such as {change.example})"


def _fate(fate: Fate, with_skills: bool) -> str:
    if fate.queue is None:
        return "refused"
    if fate.close is not None:
        return f"closed as {fate.close}"
    needs = ", ".join(f"{name} {level:g}" for name, level in fate.skills) or "no skill"
    return f"{fate.queue} needing {needs}" if with_skills else fate.queue


def _overflow(moved: Overflow) -> tuple[str, str]:
    where = f"→ {moved.to}" if moved.close is None else f"→ closed as {moved.close}"
    return moved.item, f"{moved.queue} {where}, by {moved.rule}"


def _effects(preview: Preview) -> Iterator[Effect]:
    yield from _listed(preview.closed, "item", "would be closed", _overflow, "bad")
    yield from _listed(preview.overflowed, "item", "would overflow to another queue", _overflow, "warn")
    yield from _listed(preview.stranded, "item", "would be left with nobody", _stranded, "bad")
    yield from _listed(preview.delayed, "item", "would have nobody until a later rule applies", _stranded, "warn")
    yield from _listed(preview.leavers, "membership", "would end", lambda m: (m[0], f"loses {m.queue}"), "warn")
    if preview.rescued:
        yield Effect(f"{count(preview.rescued, 'item')} with nobody would have somebody", weight="good")
    when = "at the next cycle" if preview.offers_wait else "now"
    yield from _listed(preview.offers, "offer", f"would be made {when}", _offer, "good")
    if preview.queue_order:
        ranks = [(str(rank), " with ".join(names)) for rank, names in enumerate(preview.queue_order, 1)]
        yield Effect("The queues would be served in this order", ranks)
    for effect in _listed(preview.rebucketed, "item", "would change bucket", _move, "plain"):
        yield effect._replace(rows=_by_bucket(preview.rebucketed.first))
    yield from _listed(preview.moved, "item", "would change place only", _move, "plain")


def _listed(
    some: Some[T], noun: str, fate: str, row: Callable[[T], tuple[str, str]], weight: Weight
) -> Iterator[Effect]:
    if some.total:
        rows = [row(each) for each in some.first]
        yield Effect(f"{count(some.total, noun)} {fate}", rows, some.total - len(rows), weight)


def _stranded(stranded: Stranded) -> tuple[str, str]:
    return stranded.item, f"{stranded.queue}, {stranded.why}"


def _offer(offer: NewOffer) -> tuple[str, str]:
    rule = "" if offer.rule in get_args(Method) else f", by {offer.rule}"
    return offer.item, f"{'assigned to' if offer.at_once else 'to'} {offer.agent_name}{rule}"


def _by_bucket(moves: Sequence[Reordering]) -> list[tuple[str, str]]:
    groups: dict[str, list[tuple[str, str]]] = {}
    for move in moves:
        groups.setdefault(f"{move.before.bucket} → {move.after.bucket}", []).append(_move(move))
    return [row for heading, rows in groups.items() for row in (("", heading), *rows)]


def _move(move: Reordering) -> tuple[str, str]:
    before, after = move.before, move.after
    if before.in_queue != after.in_queue:
        return move.item, _shift(before.in_queue, after.in_queue, f"in {move.queue}")
    if before.on_floor != after.on_floor:
        return move.item, _shift(before.on_floor, after.on_floor, "of all waiting")
    return move.item, f"still {after.in_queue:,} in {move.queue}"


def _shift(before: int, after: int, among: str) -> str:
    return f"{'▲' if after < before else '▼'} {before:,} → {after:,} {among}"

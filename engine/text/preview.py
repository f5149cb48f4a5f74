"""A preview in words, for the screen and the shell alike."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple, TypeVar, get_args

from ..model import Method, count
from ..queries.draft import NewOffer, Preview, Reordering, Some, Stranded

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
    return list(_effects(preview)) or [Effect(calm)]


def _effects(preview: Preview) -> Iterator[Effect]:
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

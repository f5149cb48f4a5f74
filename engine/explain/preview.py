"""A preview in words, for the screen and the shell alike."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple, TypeVar

from ..preview import Move, Offer, Preview, Some, Stranded
from ..wording import count

T = TypeVar("T")

Weight = Literal["plain", "good", "warn", "bad"]


class Effect(NamedTuple):
    heading: str
    rows: Sequence[tuple[str, str]] = ()
    """Whom or what it touches, and how."""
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
    yield from _listed(preview.rebucketed, "item", "would change bucket", _move, "plain")
    yield from _listed(preview.moved, "item", "would change place only", _move, "plain")


def _listed(
    some: Some[T], noun: str, fate: str, row: Callable[[T], tuple[str, str]], weight: Weight
) -> Iterator[Effect]:
    if some.total:
        rows = [row(each) for each in some.first]
        yield Effect(f"{count(some.total, noun)} {fate}", rows, some.total - len(rows), weight)


def _stranded(stranded: Stranded) -> tuple[str, str]:
    return stranded.item, f"{stranded.queue}, {stranded.why}"


def _offer(offer: Offer) -> tuple[str, str]:
    return offer.item, f"{'assigned ' * offer.at_once}to {offer.agent_name}, by {offer.rule}"


def _move(move: Move) -> tuple[str, str]:
    before, after = move.before, move.after
    parts = [f"{before.bucket} → {after.bucket}"] * (before.bucket != after.bucket)
    if before.in_queue != after.in_queue:
        parts.append(_shift(before.in_queue, after.in_queue, f"in {move.queue}"))
    elif before.on_floor != after.on_floor:
        parts.append(_shift(before.on_floor, after.on_floor, "of all waiting"))
    return move.item, ", ".join(parts)


def _shift(before: int, after: int, among: str) -> str:
    return f"{'▲' if after < before else '▼'} {before:,} → {after:,} {among}"

"""Runs of text with a tone, and how they are fitted to a width."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from rich.cells import cell_len, set_cell_size

from ..text import safe

Tone = Literal["plain", "strong", "dim", "faint", "accent", "good", "warn", "bad"]


class Span(NamedTuple):
    text: str
    tone: Tone = "plain"
    key: str | None = None
    """A click on it presses this key."""
    short: str | None = None
    """What to say where the text does not fit."""


AMBER, RED = Span("△", "warn"), Span("▲", "bad")
"""The two degrees of trouble, told apart by shape as well as by colour."""
DASH = Span("-", "faint")
"""In a cell with nothing to say."""

Cell = str | Span | list[Span]


def spans_of(cell: Cell) -> list[Span]:
    return [Span(cell)] if isinstance(cell, str) else [cell] if isinstance(cell, Span) else cell


def width_of(spans: Iterable[Span]) -> int:
    return sum([_width(span.text) for span in spans])


@lru_cache(maxsize=4096)
def _width(text: str) -> int:
    return cell_len(safe(text))


def fit(cell: Cell, width: int, *, right: bool = False) -> list[Span]:
    """Exactly `width` cells wide: padded, shortened, or cut with an ellipsis."""
    spans = spans_of(cell)
    used = width_of(spans)
    if used > width:
        spans = in_short(spans)
        used = width_of(spans)
    if used > width:
        return _cut(spans, width)
    padding = Span(" " * (width - used))
    return [padding, *spans] if right else [*spans, padding]


def in_short(spans: Iterable[Span]) -> list[Span]:
    return [span if span.short is None else span._replace(text=span.short) for span in spans]


def shorten_name(name: str, width: int, others: Collection[str] = ()) -> str:
    """Ids and names often differ only at the end, so the middle goes, unless that makes it look like another."""
    if _width(name) <= width or width < 3:
        return name
    short = _without_middle(name, width)
    if alike := [other for other in others if other != name and _without_middle(other, width) == short]:
        differs_at = next(
            (n for n in range(len(name)) if any(other[n : n + 1] != name[n] for other in alike)), len(name)
        )
        rest = "…" + safe(name[max(differs_at - width // 4, 0) :])
        return rest if cell_len(rest) <= width else set_cell_size(rest, width - 1) + "…"
    return short


@lru_cache(maxsize=4096)
def _without_middle(name: str, width: int) -> str:
    text, head = safe(name), (width - 1) // 2
    tail = text[-(width - 1 - head) :]
    while cell_len(tail) > width - 1 - head:
        tail = tail[1:]
    return f"{set_cell_size(text, head)}…{tail}"


def justify(left: Sequence[Span], right: Sequence[Span], width: int) -> list[Span]:
    """One at each end of a line. The left gives way."""
    return [*fit(list(left), max(width - width_of(right), 0)), *right]


def _cut(spans: list[Span], width: int) -> list[Span]:
    kept: list[Span] = []
    for span in spans if width > 0 else ():
        text = safe(span.text)
        if cell_len(text) >= width:
            return [*kept, span._replace(text=set_cell_size(text, width - 1) + "…")]
        kept.append(span)
        width -= cell_len(text)
    return kept

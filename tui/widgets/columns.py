"""A list's columns, and how they share a width."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, NamedTuple, TypeVar

from .spans import Cell, Span, fit, spans_of

T = TypeVar("T")

_WIDEST_GAP = 2


@dataclass(frozen=True)
class Column(Generic[T]):
    title: str
    cell: Callable[[T], Cell]
    width: int
    """The least that it can do with."""
    most: int = 0
    """The most that it can use."""
    drop: int = 0
    """Where there is no room for all, the column with the highest goes first."""
    right: bool = False
    short: str | None = None
    """A title for when it is narrow."""
    sort: Callable[[T], Any] | None = None


class Layout(NamedTuple):
    columns: Sequence[tuple[Column[Any], int]]
    gap: int

    @property
    def width(self) -> int:
        return sum(width + self.gap for _, width in self.columns) - self.gap

    def join(self, cells: Sequence[Cell]) -> list[Span]:
        spans: list[Span] = []
        for cell, (column, width) in zip(cells, self.columns, strict=True):
            spans += _in_column(tuple(spans_of(cell)), width, column.right, self.gap)
        return spans[:-1]

    def column_at(self, x: int) -> Column[Any] | None:
        for column, width in self.columns:
            x -= width + self.gap
            if x < 0:
                return column
        return None


@lru_cache(maxsize=4096)
def _in_column(cell: tuple[Span, ...], width: int, right: bool, gap: int) -> tuple[Span, ...]:
    return (*fit(list(cell), width, right=right), Span(" " * gap))


def lay_out(columns: Sequence[Column[Any]], width: int) -> Layout:
    kept = list(columns)

    def spare() -> int:
        return width - sum(column.width + 1 for column in kept) + 1

    while len(kept) > 1 and spare() < 0:
        kept.remove(max(reversed(kept), key=lambda column: column.drop))
    gap = _WIDEST_GAP if spare() >= 2 * len(kept) else 1
    left = spare() - (gap - 1) * (len(kept) - 1)
    widths = [min(column.width, width) for column in kept]
    while left > 0 and (growing := [n for n, column in enumerate(kept) if widths[n] < column.most][:left]):
        for n in growing:
            widths[n] += 1
        left -= len(growing)
    return Layout(list(zip(kept, widths, strict=True)), gap)

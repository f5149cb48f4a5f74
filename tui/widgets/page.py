"""Wrapped text under headings, which scrolls. Where there is room, its last part stands beside the others."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from textual.content import Content

from ..text import safe
from .painted import Line, Painted
from .spans import Span, fit, width_of

_TWO_COLUMNS = 120
_MARGINS = 3
_GUTTER = 3
_WHEEL_LINES = 3


class Paragraph(NamedTuple):
    text: Span
    label: str = ""
    """Stands in the margin, and the text wraps clear of it."""


class Part(NamedTuple):
    heading: str
    paragraphs: Sequence[Paragraph]


class Page(Painted, can_focus=True):
    DEFAULT_CSS = "Page { height: 1fr; }"

    def __init__(self, parts: Callable[[], Sequence[Part]], *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._parts = parts
        self.top = 0
        self._last_part_top = 0

    def move_by(self, lines: int) -> None:
        self.top = max(self.top + lines, 0)
        self.redraw()

    @property
    def is_stacked(self) -> bool:
        return self.size.width - _MARGINS < _TWO_COLUMNS

    def flip(self) -> None:
        """To the last part, or from there back to the top."""
        self.top = 0 if self.top >= self._last_part_top else self._last_part_top
        self.redraw()

    def paint(self) -> list[Line]:
        width, height = self.size.width - _MARGINS, self.size.height
        if width < 1 or height < 1:
            return []
        parts = self._parts()
        if not self.is_stacked:
            half = (width - _GUTTER) // 2
            (left, _), (right, last_start) = _set(parts[:-1], half), _set(parts[-1:], width - half - _GUTTER)
            pairs = zip_longest(left, right, fillvalue=[Span("")])
            lines = [[*fit(one, half + _GUTTER), *other] for one, other in pairs]
        else:
            lines, last_start = _set(parts, width)
        hidden = max(len(lines) - height, 0)
        self.top, self._last_part_top = min(self.top, hidden), min(last_start, hidden)
        size = max(height * height // len(lines), 1) if hidden else 0
        start = round((height - size) * self.top / hidden) if hidden else 0
        return [
            Line([Span(" "), *fit(spans, width + 1), Span("▐" if start <= y < start + size else " ", "faint")])
            for y, spans in enumerate(lines[self.top : self.top + height])
        ]

    def on_mouse_scroll_down(self) -> None:
        self.move_by(_WHEEL_LINES)

    def on_mouse_scroll_up(self) -> None:
        self.move_by(-_WHEEL_LINES)


def _set(parts: Sequence[Part], width: int) -> tuple[list[list[Span]], int]:
    """The lines, and where the last part starts."""
    lines: list[list[Span]] = []
    start = 0
    for heading, paragraphs in parts:
        start = len(lines)
        title = Span(f"{heading} ", "accent")
        lines.append([title, Span("─" * (width - width_of([title])), "faint")])
        for text, label in paragraphs:
            margin = Span(label, "dim")
            for piece in _wrap(text.text, max(width - width_of([margin]), 2)):
                lines.append([margin, Span(piece, text.tone)])
                margin = Span(" " * width_of([margin]))
        lines.append([])
    return lines[:-1], start


@lru_cache(maxsize=1024)
def _wrap(text: str, width: int) -> list[str]:
    """By cells, as Chinese takes two to a character."""
    return [line.plain for line in Content(safe(text)).wrap(width)]

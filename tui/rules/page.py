"""A titled page of wrapped text that scrolls."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len, chop_cells

from ..text import safe
from ..widgets.painted import Line, Painted
from ..widgets.spans import Span, fit, width_of

_WHEEL_LINES = 3


class Paragraph(NamedTuple):
    body: Span
    lead: Span = Span("")
    """Stands before the first line; the rest hang beside it."""


BLANK = Paragraph(Span(""))


def title_line(title: str, notes: Sequence[Span], width: int, *, active: bool) -> Line:
    rule = Span("━", "accent") if active else Span("─", "faint")
    spans = [rule, Span(f" {title}", "accent" if active else "strong"), *notes, Span(" ")]
    return Line(fit([*spans, rule._replace(text=rule.text * (width - 1 - width_of(spans)))], width))


class Page(Painted, can_focus=True):
    DEFAULT_CSS = "Page { width: 1fr; height: 1fr; }"

    def __init__(self, *, id: str) -> None:
        super().__init__(id=id)
        self._title, self._top = "", 0
        self._notes: Sequence[Span] = ()
        self._paragraphs: Sequence[Paragraph] = ()
        self._wrapped: tuple[int, list[list[Span]]] = (0, [])

    def show(self, title: str, paragraphs: Sequence[Paragraph], notes: Sequence[Span] = ()) -> None:
        if paragraphs != self._paragraphs:
            self._wrapped = (0, [])
        if title != self._title:
            self._top = 0
        self._title, self._paragraphs, self._notes = title, paragraphs, notes

    def move(self, to: Callable[[int, int], int]) -> None:
        """`to` gives the new top line, from the present one and the height."""
        self._top = to(self._top, self.size.height - 2)
        self.redraw()

    def paint(self) -> list[Line]:
        width, height = self.size.width - 2, self.size.height - 1
        if width < 8 or height < 1:
            return []
        if self._wrapped[0] != width:
            self._wrapped = width, [line for paragraph in self._paragraphs for line in _wrap(paragraph, width)]
        lines = self._wrapped[1]
        top = self._top = max(min(self._top, len(lines) - height), 0)
        thumb = range(top * height // len(lines), -(-(top + height) * height // len(lines))) if lines[height:] else ()
        return [
            title_line(self._title, self._notes, self.size.width, active=self.screen.focused is self),
            *(
                Line([Span(" "), *fit(spans, width), Span("▐" if y in thumb else " ", "faint")])
                for y, spans in enumerate(lines[top : top + height])
            ),
        ]

    def on_mouse_scroll_down(self) -> None:
        self.move(lambda top, _: top + _WHEEL_LINES)

    def on_mouse_scroll_up(self) -> None:
        self.move(lambda top, _: top - _WHEEL_LINES)


def _wrap(paragraph: Paragraph, width: int) -> Iterator[list[Span]]:
    indent = min(width_of([paragraph.lead]), width // 2)
    lead, room, line = fit(paragraph.lead, indent), width - indent, None
    for word in safe(paragraph.body.text).split(" "):
        for piece in chop_cells(word, room) or [""]:
            if line is not None and cell_len(f"{line} {piece}") > room:
                yield [*lead, paragraph.body._replace(text=line)]
                lead, line = [Span(" " * indent)], None
            line = piece if line is None else f"{line} {piece}"
    yield [*lead, paragraph.body._replace(text=line or "")]

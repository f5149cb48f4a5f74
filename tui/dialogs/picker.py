"""Choosing one row of a list."""

from collections.abc import Hashable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from textual import events
from textual.app import ComposeResult

from ..context import Context
from ..registry import action
from ..widgets.columns import Column
from ..widgets.rowlist import RowList
from ..widgets.rows import Rows
from ..widgets.spans import Cell, Span
from .base import Dialog

T = TypeVar("T")

_CHROME_LINES = 3
"""The frame's two, and the key bar."""


class Picker(Dialog[T]):
    """Shows any list, and answers with the chosen record."""

    def __init__(self, title: str, rows: RowList[T], *, width: int = 72) -> None:
        super().__init__(title)
        self.rows, self._width = rows, width

    def compose_body(self) -> ComposeResult:
        yield self.rows

    def on_mount(self) -> None:
        frame = self.query_one("#frame")
        frame.styles.width = self._width
        frame.styles.height = max(self.lines_wanted(), 2) + 1 + self.rows.HEADINGS + _CHROME_LINES

    def lines_wanted(self) -> int:
        return self.rows.rows().height


@action("enter", "Choose", "Choose this row", group="Lists", screen=Picker, bar=1)
def choose(context: Context) -> None:
    if isinstance(context.screen, Picker) and (record := context.screen.rows.selected) is not None:
        context.screen.answer(record)


class Choice(NamedTuple, Generic[T]):
    value: T
    label: Cell
    key: str = ""
    """Pressing it makes this choice at once."""


class _Choices(RowList[Choice[Any]]):
    HEADINGS = False
    CLICKS_TO_ENTER = 1

    def __init__(self, prompt: str, choices: Sequence[Choice[Any]]) -> None:
        super().__init__()
        self._prompt, self._choices = prompt, choices

    def make_columns(self) -> Sequence[Column[Choice[Any]]]:
        return [Column("Key", lambda c: Span(c.key, "accent"), 1), Column("Choice", lambda c: c.label, 10, 200)]

    def rows(self) -> Rows[Choice[Any]]:
        return Rows(self._choices)

    def key(self, record: Choice[Any]) -> Hashable:
        return id(record)

    def title(self) -> str:
        return self._prompt


class Menu(Picker[Choice[T]]):
    """A few fixed choices."""

    def __init__(self, title: str, prompt: str, choices: Sequence[Choice[T]]) -> None:
        super().__init__(title, _Choices(prompt, choices), width=44)
        self._choices = choices

    def on_key(self, event: events.Key) -> None:
        for choice in self._choices:
            if choice.key == event.character:
                self.answer(choice)

"""Where a person is in a list whose rows keep moving."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from .rows import Group, Rows

T = TypeVar("T")


class Cursor(Generic[T]):
    def __init__(self, key: Callable[[T], Hashable]) -> None:
        self.rows: Rows[T] = Rows([])
        self.index = 0
        self.top = 0
        """The first line on show."""
        self.height = 1
        self.record: T | None = None
        self._key = key

    def follow(self, rows: Rows[T], *, find: bool) -> None:
        """Take new rows. With `find`, stay on the same record; without, at the same place."""
        depth = self.rows.line_of(self.index) - self.top
        self.rows = rows
        if find and self.record is not None:
            key = self._key(self.record)
            found = (n for n in rows.outwards(self.index) if self._key(rows.records[n]) == key)
            self.index = next(found, self.index)
        if self.top:
            self.top = rows.line_of(self.index) - depth
        self.move_to(self.index)

    def move_to(self, index: int) -> None:
        rows = self.rows
        self.index = max(min(index, len(rows) - 1), 0)
        self.record = rows.records[self.index] if len(rows) else None
        line = rows.line_of(self.index)
        with_heading = line - 1 if line and isinstance(rows.at_line(line - 1), Group) else line
        self.top = max(min(self.top, with_heading, rows.height - self.height), line - self.height + 1, 0)

    def scroll(self, lines: int) -> None:
        self.top = max(self.top + lines, 0)
        self.move_to(self.index + lines)

    def thumb(self) -> range:
        """Which of the lines on show the scroll bar's thumb covers."""
        hidden = self.rows.height - self.height
        if hidden <= 0:
            return range(0)
        size = max(self.height * self.height // self.rows.height, 1)
        start = round((self.height - size) * self.top / hidden)
        return range(start, start + size)

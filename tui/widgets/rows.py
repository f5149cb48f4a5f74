"""A list's rows, their sections, and the cursor. Nothing here reads a row that it is not asked for."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Records(Protocol[T_co]):
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> T_co: ...


class Lazy(Generic[T]):
    """Records that are looked up only when they are drawn."""

    def __init__(self, keys: Sequence[Any], look_up: Callable[[Any], T]) -> None:
        self._keys, self._look_up = keys, look_up

    def __len__(self) -> int:
        return len(self._keys)

    def __getitem__(self, index: int, /) -> T:
        return self._look_up(self._keys[index])


class RowGroup(NamedTuple):
    name: str
    start: int
    size: int


def sections_of(names: Iterable[str]) -> list[RowGroup]:
    """From the name of each record's section, in the records' order."""
    sections, start = [], 0
    for name, members in groupby(names):
        sections.append(RowGroup(name, start, len(list(members))))
        start += sections[-1].size
    return sections


class Rows(Generic[T]):
    def __init__(self, records: Records[T], sections: Sequence[RowGroup] = ()) -> None:
        """`sections`, if any, are in order, not empty, and cover all the records."""
        self.records, self.sections = records, sections
        self._starts = [section.start for section in sections]
        self._heading_lines = [section.start + before for before, section in enumerate(sections)]

    def __len__(self) -> int:
        return len(self.records)

    @property
    def height(self) -> int:
        return len(self.records) + len(self.sections)

    def line_of(self, index: int) -> int:
        return index + bisect_right(self._starts, index)

    def at_line(self, line: int) -> RowGroup | int:
        """A heading, or a record's index."""
        headings = bisect_right(self._heading_lines, line)
        if headings and self._heading_lines[headings - 1] == line:
            return self.sections[headings - 1]
        return line - headings

    def section_of(self, index: int) -> RowGroup | None:
        return self.sections[bisect_right(self._starts, index) - 1] if self.sections else None

    def outwards(self, index: int) -> Iterator[int]:
        """Every index, nearest first: a row that has moved is seldom far."""
        size = len(self.records)
        index = min(index, size - 1)
        for distance in range(size):
            if index - distance >= 0:
                yield index - distance
            if distance and index + distance < size:
                yield index + distance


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
        with_heading = line - 1 if line and isinstance(rows.at_line(line - 1), RowGroup) else line
        self.top = max(min(self.top, with_heading, rows.height - self.height), line - self.height + 1, 0)

    def scroll(self, lines: int) -> None:
        self.top = max(self.top + lines, 0)
        self.move_to(self.index + lines)

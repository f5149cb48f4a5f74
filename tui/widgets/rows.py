"""A list's rows, and where each falls among the group headings. Nothing here reads a row that it is not asked for."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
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


class Group(NamedTuple):
    name: str
    start: int
    size: int


class Rows(Generic[T]):
    def __init__(self, records: Records[T], groups: Sequence[Group] = ()) -> None:
        """`groups`, if any, are in order, not empty, and cover all the records."""
        self.records, self.groups = records, groups
        self._starts = [group.start for group in groups]
        self._heading_lines = [group.start + before for before, group in enumerate(groups)]

    def __len__(self) -> int:
        return len(self.records)

    @property
    def height(self) -> int:
        return len(self.records) + len(self.groups)

    def line_of(self, index: int) -> int:
        return index + bisect_right(self._starts, index)

    def at_line(self, line: int) -> Group | int:
        """A heading, or a record's index."""
        headings = bisect_right(self._heading_lines, line)
        if headings and self._heading_lines[headings - 1] == line:
            return self.groups[headings - 1]
        return line - headings

    def group_of(self, index: int) -> Group | None:
        return self.groups[bisect_right(self._starts, index) - 1] if self.groups else None

    def outwards(self, index: int) -> Iterator[int]:
        """Every index, nearest first: a row that has moved is seldom far."""
        size = len(self.records)
        index = min(index, size - 1)
        for distance in range(size):
            if index - distance >= 0:
                yield index - distance
            if distance and index + distance < size:
                yield index + distance

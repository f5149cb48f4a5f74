"""A list's filter and sort order. These must read every row, so a long list is read between frames."""

import asyncio
from collections.abc import Callable, Generator
from functools import partial
from typing import Any, Generic, TypeVar

from ..latest import Latest
from .columns import Column
from .rows import Rows, sections_of
from .text_widget import TextWidget

T = TypeVar("T")

_SHORT = 200
"""A list of no more rows is read within the frame."""
_SLICE = 20
"""Rows of a longer one read at one go. A key needs several turns of the event loop, and waits this long at each."""


class SortFilter(Generic[T]):
    def __init__(self, owner: TextWidget, text_of: Callable[[T], str]) -> None:
        self.text = ""
        self.column: Column[T] | None = None
        self.descending = False
        self._text_of = text_of
        self._reading = Latest(owner, owner.redraw, rest=20, least_s=0.2, most_s=10)
        self._asked: object = None
        self._result: Rows[T] | None = None

    @property
    def busy(self) -> bool:
        """What is on show does not yet follow the filter or the order."""
        return self._reading.busy and self._result is None

    def apply(self, rows: Rows[T], revision: object) -> Rows[T]:
        """The rows to show now. `revision` differs whenever `rows` may."""
        if (asked := (self.text, self.column, self.descending)) != self._asked or len(rows) <= _SHORT:
            self.stop()
        self._asked = asked
        if not self.text and self.column is None:
            return rows
        if len(rows) <= _SHORT:
            return next(result for result in self._arrange(rows) if result is not None)
        if self._result is None and not self._reading.busy:
            self._reading.ask(partial(self._read, rows), basis=revision)
        self._reading.refresh(revision, partial(self._read, rows))
        return rows if self._result is None else self._result

    def stop(self) -> None:
        self._reading.cancel()
        self._result = None

    async def _read(self, rows: Rows[T]) -> None:
        for result in self._arrange(rows):
            if result is None:
                await asyncio.sleep(0)
        self._result = result

    def _arrange(self, rows: Rows[T]) -> Generator[Rows[T] | None]:
        """Yields None after each slice, and at last the result."""
        words, order = self.text.casefold().split(), self.column.sort if self.column else None
        kept: list[T] = []
        ranks: list[Any] = []
        for index in range(len(rows)):
            record, section = rows.records[index], rows.section_of(index)
            heading = section.name if section else ""
            text = f"{heading} {self._text_of(record)}".casefold() if words else ""
            if all(word in text for word in words):
                kept.append(record)
                ranks.append(order(record) if order else heading)
            if index % _SLICE == _SLICE - 1:
                yield None
        if order:
            yield Rows([kept[n] for n in sorted(range(len(kept)), key=ranks.__getitem__, reverse=self.descending)])
        else:
            yield Rows(kept, sections_of(ranks) if rows.sections else ())

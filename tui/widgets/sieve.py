"""A list's filter and sort order. These must read every row, so a long list is read between frames."""

import asyncio
from collections.abc import Callable, Generator
from itertools import groupby
from time import monotonic
from typing import Any, Generic, TypeVar

from .columns import Column
from .rows import Group, Rows

T = TypeVar("T")

_SHORT = 200
"""A list of no more rows is read within the frame."""
_SLICE = 20
"""Rows of a longer one read at one go. A key needs several turns of the event loop, and waits this long at each."""
_REST = 20
"""A long list is read again only after this many times as long as the last reading took."""


class Sieve(Generic[T]):
    def __init__(self, text_of: Callable[[T], str], on_ready: Callable[[], None]) -> None:
        self.text = ""
        self.column: Column[T] | None = None
        self.descending = False
        self._text_of, self._on_ready = text_of, on_ready
        self._asked: object = None
        self._latest: Rows[T] = Rows([])
        self._result: Rows[T] | None = None
        self._task: asyncio.Task[None] | None = None

    @property
    def busy(self) -> bool:
        """What is on show does not yet follow the filter or the order."""
        return self._task is not None and self._result is None

    def apply(self, rows: Rows[T], edition: object) -> Rows[T]:
        """The rows to show now. `edition` differs whenever `rows` may."""
        asked = (self.text, self.column, self.descending)
        if asked != self._asked or len(rows) <= _SHORT:
            self.stop()
        self._asked, self._latest, self._edition = asked, rows, edition
        if not self.text and self.column is None:
            return rows
        if len(rows) <= _SHORT:
            return next(result for result in self._sift(rows) if result is not None)
        if self._task is None:
            self._task = asyncio.create_task(self._keep_sifting())
        return rows if self._result is None else self._result

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = self._result = None

    async def _keep_sifting(self) -> None:
        while True:
            edition, began = self._edition, monotonic()
            for result in self._sift(self._latest):
                if result is None:
                    await asyncio.sleep(0)
            self._result = result
            self._on_ready()
            rest_s = min(max((monotonic() - began) * _REST, 0.2), 10)
            await asyncio.sleep(rest_s)
            while edition == self._edition:
                await asyncio.sleep(rest_s)

    def _sift(self, rows: Rows[T]) -> Generator[Rows[T] | None]:
        """Yields None after each slice, and at last the result."""
        words, order = self.text.casefold().split(), self.column.sort if self.column else None
        kept: list[T] = []
        ranks: list[Any] = []
        for index in range(len(rows)):
            record, group = rows.records[index], rows.group_of(index)
            text = f"{group.name if group else ''} {self._text_of(record)}".casefold() if words else ""
            if all(word in text for word in words):
                kept.append(record)
                ranks.append(order(record) if order else group)
            if index % _SLICE == _SLICE - 1:
                yield None
        if order:
            yield Rows([kept[n] for n in sorted(range(len(kept)), key=ranks.__getitem__, reverse=self.descending)])
            return
        groups, start = [], 0
        for group, members in groupby(ranks if rows.groups else ()):
            groups.append(Group(group.name, start, len(list(members))))
            start += groups[-1].size
        yield Rows(kept, groups)

"""One reader's place in the journal. However far behind it falls, it keeps no more than a page."""

import asyncio
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

from ..data.live.floor import Entry, Floor
from ..data.store.journal import last_event
from ..data.store.timeline import beginning

PAGE_EVENTS = 1000


class PrunedError(Exception):
    """Events that the reader has not had are no longer kept."""


async def kept_span(floor: Floor) -> tuple[int, int]:
    """The journal holds every event after the first number, up to and including the second."""

    async def read() -> tuple[int, int]:
        async with floor.past() as store:
            return (await store.run(beginning))[0], await store.run(last_event)

    return await asyncio.shield(read())  # A reader may hang up at any moment, and the connection must still be closed.


class Tail:
    """A reader that keeps up is given each commit as it is published. Any other reads the stored journal."""

    def __init__(self, floor: Floor, after: int) -> None:
        self._floor, self._after = floor, after
        self._news: deque[Entry] = deque(maxlen=PAGE_EVENTS)
        self._wake = asyncio.Event()
        self._behind = True

    def __enter__(self) -> Self:
        self._unsubscribe = self._floor.subscribe(self._note)
        return self

    def __exit__(self, *exception: object) -> None:
        self._unsubscribe()

    async def next_page(self, patience_s: float) -> Sequence[Entry]:
        """The entries that follow the last page, or none if none come in time."""
        if not self._behind and not self._news:
            self._wake.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(patience_s):
                    await self._wake.wait()
        page = [entry for entry in self._news if entry.seq > self._after]
        self._news.clear()
        if self._behind or (page and page[-1].seq != self._after + len(page)):
            page = await asyncio.shield(self._stored_page())
            self._behind = len(page) == PAGE_EVENTS
        if page:
            self._after = page[-1].seq
        return page

    def _note(self, entries: Sequence[Entry]) -> None:
        self._news.extend(entries)
        self._wake.set()

    async def _stored_page(self) -> list[Entry]:
        async with self._floor.past() as store:
            if (await store.run(beginning))[0] > self._after:
                raise PrunedError
            return await store.entries(self._after, self._after + PAGE_EVENTS)

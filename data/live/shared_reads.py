"""After a large commit, every stream wants the same page of the journal. It is read once."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable
from typing import Any, TypeVar

from ..store.store import Store
from .readers import Readers

T = TypeVar("T")


class SharedReads:
    def __init__(self, readers: Readers) -> None:
        self._readers, self._turn = readers, asyncio.Lock()
        self._waiting: dict[Hashable, asyncio.Task[Any]] = {}

    async def read(self, name: Hashable, query: Callable[[Store], Awaitable[T]]) -> T:
        """Queries of one name share an answer, but never one that was begun before they were asked."""

        async def run() -> T:
            async with self._turn:
                del self._waiting[name]
                async with self._readers.reading() as (store, _):
                    return await query(store)

        if name not in self._waiting:
            self._waiting[name] = asyncio.create_task(run())
        answer: T = await asyncio.shield(self._waiting[name])  # Any of those who share it may be cancelled.
        return answer

"""This process's copy of a stored floor: an engine that is kept in step with the database."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from ...engine.core import REBUILDS
from ...engine.machine import Machine, Step
from ...engine.rules.problems import RulebookError
from ..errors import FloorError, StoreError
from ..scorers import SCORERS
from ..store.head import Head
from ..store.journal import Batch, Entry
from ..store.minutes import Minutes
from ..store.preferences import load_preferences, save_preference
from ..store.store import Store
from ..store.tables import Kind
from .clock import Clock
from .transaction import Transaction

MOST_EVENTS_BEHIND = 20_000
"""Further behind than this, the state is loaded afresh, and only this many of the missed entries are published."""
_EVENTS_ON_THE_LOOP = 2000
_EVENTS_AT_ONE_GO = 50

# A writer that has held the lock this long stays away for longer than the others take to try again.
_BULK_S = 0.010
_COURTESY_S = 0.002

_UNSURE = "The change may or may not have been stored: look before you send it again."


class Replica:
    """For one task at a time. After any failure, `discard` it: the next call then loads what is stored."""

    kind: Kind
    name: str
    machine: Machine
    _minutes: Minutes

    def __init__(self, location: str, clock: Clock, *, read_only: bool, actor: str | None) -> None:
        self.location, self._clock, self._read_only, self._actor = location, clock, read_only, actor
        self._store: Store | None = None
        self._loaded = False
        self._last_event: int | None = None
        self._news: list[Entry] | None = None
        self._resume_at_s = 0.0
        self.at_rest = False
        """The machine holds what `take_news` last reported, no more and no less."""

    async def discard(self) -> None:
        """Forget whatever was not committed, and the connection too, in case that is what failed."""
        store, self._store, self._loaded, self.at_rest = self._store, None, False, False
        if store is not None:
            await store.aclose()

    def take_news(self) -> Sequence[Entry] | None:
        """The committed entries since the last call, or None if the machine is as it was or is not to be trusted."""
        if not self._loaded:
            return None
        news, self._news, self.at_rest = self._news, None, True
        return news

    def next_timer_ms(self) -> int | None:
        """When this process should next fire timers."""
        return self.machine.next_due_ms() if self._loaded and self.kind == "live" and not self._read_only else None

    async def refresh(self) -> None:
        """Take in what other processes have committed."""
        store = await self._connected()
        if await store.changed() or not self._loaded:
            async with store.reading() as head:
                await self._catch_up(store, head)

    async def recent(self, limit: int) -> list[Entry]:
        store = await self._connected()
        async with store.reading():
            return await store.recent(self._last_event or 0, limit)

    async def preferences(self) -> dict[str, Any]:
        store = await self._connected()
        async with store.reading():
            return await store.run(load_preferences, self._actor or "")

    async def remember(self, key: str, value_json: str) -> None:
        store = await self._connected()
        async with store.writing():
            await store.run(save_preference, self._actor or "", key, value_json)

    async def prove_writable(self) -> None:
        store = await self._connected()
        async with store.writing():
            await store.prove_writable()

    async def write(self, decide: Callable[[Transaction], Awaitable[None]]) -> list[Step]:
        """Take the lock, apply unseen events, read the clock, decide, and commit."""
        if not self._loaded:
            await self.refresh()  # Loading may be slow, so it is done without the lock.
        store = await self._connected()
        if (pause_s := self._resume_at_s - time.monotonic()) > 0:
            await asyncio.sleep(pause_s)
        committing = False
        try:
            async with store.writing() as head:
                locked_at_s = time.monotonic()
                await self._catch_up(store, head)
                now_ms, stamp = self._clock.now_ms() if self.kind == "live" else None, self._clock.stamp()
                batch = Batch(head.last_command, head.last_event)
                transaction = Transaction(store, self.machine, self._minutes, batch, now_ms, self._actor)
                self.at_rest = False
                await decide(transaction)
                if batch:
                    await store.save(head, batch, self._minutes.take_rows(), self.machine.state, stamp)
                    committing = True
        except StoreError as error:
            if committing:  # A commit can succeed and its answer be lost.
                raise StoreError(f"{error}. {_UNSURE}", error.cause) from error
            raise
        if time.monotonic() - locked_at_s > _BULK_S:
            self._resume_at_s = time.monotonic() + _COURTESY_S
        if batch.clock_set_ms is not None:
            self._clock.restart()
        if batch:
            self._advance(batch.last_event, batch.entries)
        return transaction.steps

    async def _connected(self) -> Store:
        if self._store is None:
            self._store = await Store.open(self.location, read_only=self._read_only)
            self.name = self._store.name
        return self._store

    async def _catch_up(self, store: Store, head: Head) -> None:
        seen = head.last_event if self._last_event is None else self._last_event
        if self._loaded and seen == head.last_event:
            return
        missed = await store.entries(max(seen, head.last_event - MOST_EVENTS_BEHIND), head.last_event)
        self.at_rest = False
        try:
            if not self._loaded or len(missed) != head.last_event - seen:
                await self._load(store, head)
            elif len(missed) > _EVENTS_ON_THE_LOOP or any(entry.event["event"] in REBUILDS for entry in missed):
                await asyncio.to_thread(self._apply, missed)
            else:
                for start in range(0, len(missed), _EVENTS_AT_ONE_GO):
                    self._apply(missed[start : start + _EVENTS_AT_ONE_GO])
                    await asyncio.sleep(0)
        except RulebookError as error:
            raise FloorError(f"the rulebook in {store.location} cannot be used:\n{error}") from error
        except (LookupError, TypeError, ValueError) as error:
            raise FloorError(f"cannot read {store.location}: it is damaged ({error!r})") from error
        if self.kind == "live":
            # A reset may be among the events that were not read. If it was not, following puts the clock on again.
            if len(missed) != head.last_event - seen or any(entry.event["event"] == "clock_set" for entry in missed):
                self._clock.restart()
            self._clock.follow(head.clock_ms, head.stamp)
        self._advance(head.last_event, missed)

    async def _load(self, store: Store, head: Head) -> None:
        self.machine = await asyncio.to_thread(Machine.restore, await store.state(head), SCORERS)
        self._minutes = Minutes(self.machine.state, self.machine.rules)
        self.kind, self._loaded = head.kind, True

    def _apply(self, entries: Sequence[Entry]) -> None:
        for entry in entries:
            self.machine.apply(entry.event)
            if entry.event["event"] == "rules_set":
                self._minutes.follow_rules(self.machine.rules)
            self._minutes.follow([entry.event])
        self._minutes.take_rows()  # Whoever decided these events has written them.

    def _advance(self, last_event: int, entries: Sequence[Entry]) -> None:
        self._last_event, self._news = last_event, [*(self._news or ()), *entries]

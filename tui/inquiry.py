"""Asking about one item or agent, as of the moment that a source shows, and asking again as it changes."""

import asyncio
from collections.abc import Awaitable, Callable
from time import monotonic
from typing import Any, NamedTuple

from ..data.live.floor import Entry, Floor
from ..data.store.journal import agent_entries
from ..engine.explain.agent import explain_agent
from ..engine.explain.item import explain_item
from ..engine.machine import Machine
from ..engine.state import Agent, Item, State
from ..engine.times import SECOND_MS, format_time, parse_time
from ..engine.view import View
from .source import Source

TIMELINE_LENGTH = 100
_MOST_RECORDS_COPIED = 2000
_LEAST_REST_S = 0.25
_REST = 10
"""Commands wait while the engine answers, so it is asked again only after this many times as long as it took."""


class Subject(NamedTuple):
    """An item, which may have closed, or an agent, who may have left."""

    item: str | None = None
    serial: int | None = None
    agent: str | None = None

    def find(self, floor: View | State) -> Item | Agent | None:
        if self.item is None:
            return floor.agents.get(self.agent or "")
        item = floor.items.get(self.item)
        return item if item and self.serial in (None, item.serial) else None


async def timeline(floor: Floor, source: Source, subject: Subject) -> list[Entry]:
    """Newest first, and nothing later than the source's moment."""
    until = source.until_event
    async with floor.past() as store:
        if subject.item is None:
            entries = await store.run(agent_entries, subject.agent or "", until, TIMELINE_LENGTH)
        else:
            entries = await store.life_of(subject.item, subject.serial)
    if until is not None:
        entries = [entry for entry in entries if entry.seq <= until]
    elif not source.is_present:
        entries = [entry for entry in entries if parse_time(entry.event["at"]) <= source.now_ms]
    return entries[::-1][:TIMELINE_LENGTH]


async def explanation(source: Source, subject: Subject) -> dict[str, Any] | None:
    """The fields of an `explained` event; None if the subject has gone or the source has no engine to ask."""
    now_ms = source.now_ms

    def explain(machine: Machine) -> dict[str, Any] | None:
        if (record := subject.find(machine.state)) is None:
            return None
        core = _brought_to(now_ms, machine).core
        return explain_item(core, record) if isinstance(record, Item) else explain_agent(core, record)

    return await source.read(explain)


def _brought_to(now_ms: int, machine: Machine) -> Machine:
    """The engine's clock stands still between events, so a quiet floor is copied, to make its countdowns run."""
    state = machine.state
    if now_ms - machine.core.now_ms < SECOND_MS or len(state.items) + len(state.agents) > _MOST_RECORDS_COPIED:
        return machine
    copy = Machine.restore(state.copy(), machine.core.scorers)
    copy.apply({"at": format_time(now_ms), "event": "ticked"})
    return copy


async def keep_fresh(basis: Callable[[], object], ask: Callable[[], Awaitable[None]]) -> None:
    """Ask now, and again whenever the basis has changed, until cancelled."""
    while True:
        asked, began_s = basis(), monotonic()
        # Left to finish, so that closing a dialog never abandons a connection half-way.
        await asyncio.shield(ask())
        await asyncio.sleep((monotonic() - began_s) * _REST)
        while basis() == asked:
            await asyncio.sleep(_LEAST_REST_S)

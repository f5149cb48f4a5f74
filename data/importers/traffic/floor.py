"""A stored floor as traffic: what came, what became of it, and who was at work."""

import asyncio
from contextlib import aclosing
from pathlib import Path

from ....engine.apply import NOTICES, apply
from ....engine.state import Event, State
from ....engine.times import format_time
from ....engine.wording import count
from ...history.span import damage_as_error, events_in, find_span
from ...store.store import Store
from .floor_contacts import Contacts
from .floor_staff import STAFF_EVENTS, Staff, adding, repeating
from .log import FloorTraffic, give_ids


async def floor_traffic(store: Store, *, since_ms: int | None = None, until_ms: int | None = None) -> FloorTraffic:
    """The waits that began in a span, as things stood at its end. There may be none. Call it outside a transaction."""
    span = await find_span(store, since_ms, until_ms)
    state, contacts = span.start, Contacts()
    start_ms, first_version, under_way = state.header.clock_ms, state.header.rules_version, len(state.items)
    staff: Staff = [(start_ms, adding(agent)) for agent in state.agents.values()]
    with damage_as_error(store):
        async for page in events_in(store, span):
            for event in page:
                _follow(event, state, contacts, staff)
        rows = contacts.finish(state.items, state.header.clock_ms)
    understood = [f"a stored floor, from {format_time(start_ms)} to {format_time(state.header.clock_ms)}"]
    if span.pruned:
        understood.append("its earlier history has been pruned")
    changes = state.header.rules_version - first_version
    understood += [
        note.format(count(size, noun))
        for size, noun, note in (
            (under_way, "item", "left out: {} already open at the start"),
            (contacts.removed, "item", "left out: {} cancelled as removed"),
            (contacts.entered_again, "item", "counted again: {} reopened, or transferred after an assignment"),
            (changes, "change", "not replayed: {} of the rules; one rulebook serves throughout"),
        )
        if size
    ]
    traffic = FloorTraffic(rows, understood, [], staff, state.header.rules_toml)
    give_ids(traffic)
    return traffic


def read_floor(path: str | Path) -> FloorTraffic:
    async def read() -> FloorTraffic:
        async with aclosing(await Store.open(str(path), read_only=True)) as store:
            return await floor_traffic(store)

    return asyncio.run(read())


def _follow(event: Event, state: State, contacts: Contacts, staff: Staff) -> None:
    if event["event"] in STAFF_EVENTS:
        agent = state.agents.get(event["agent"])
        apply(state, event)
        staff.append((state.header.clock_ms, repeating(event, agent, state.agents.get(event["agent"]))))
    elif "item" in event and event["event"] not in NOTICES:
        item = state.items.get(event["item"])
        apply(state, event)
        contacts.follow(event, item, state.header.clock_ms)
    else:
        apply(state, event)

"""What holds of any floor, whatever its rules. Each function yields a sentence for each breach."""

from collections import Counter
from collections.abc import Collection, Iterator

from ....engine.model import STATES_BEFORE, EventRecord, State, events, quote


def event_breaches(state: State, event: EventRecord) -> Iterator[str]:
    """Of an event that is about to be applied."""
    match event:
        case events.AgentAdded(agent=agent) if agent in state.agents:
            yield f"adds agent {quote(agent)} a second time"
        case events.AgentRemoved(agent=agent) if state.agents[agent].load.holds:
            yield f"removes agent {quote(agent)}, who still holds work"
        case events.ItemAdded():
            if event.serial != state.header.last_serial + 1:
                yield f"has serial {event.serial} after {state.header.last_serial}"
            if event.item in state.items:
                yield f"adds item {quote(event.item)}, which is still open"
        case events.ItemEvent() if item := state.items.get(event.item):
            if item.state not in (allowed := STATES_BEFORE[type(event)]):
                yield f"finds item {quote(item.id)} {item.state}, not {' or '.join(allowed)}"
            elif isinstance(event, events.Assigned) and {h.agent for h in item.holds} - {event.agent, event.previous}:
                yield f"gives item {quote(item.id)} a second holder"


def state_breaches(state: State, queues: Collection[str]) -> Iterator[str]:
    """`queues` are those of its rulebook."""
    holders = Counter(name for agent in state.agents.values() for name in agent.load.items)
    for item in state.items.values():
        name, wanted = f"item {quote(item.id)}", 0 if item.state in ("waiting", "parked") else 1
        if item.state == "offered":
            wanted = len({hold.agent for hold in item.holds}) or 1
        if not holders[item.id] == len(item.holds) == wanted:
            yield f"{name} is {item.state}, and has {holders[item.id]} holders"
        if any((hold.due_ms is None) != (hold.state == "assigned") for hold in item.holds):
            yield f"{name} is {item.state}, and has {'a' if item.state == 'assigned' else 'no'} timer"
        if item.queue not in queues:
            yield f"{name} is in queue {quote(item.queue)}, which the rulebook lacks"
    for name in sorted(holders.keys() - state.items.keys()):
        yield f"item {quote(name)} has closed, and is still held"

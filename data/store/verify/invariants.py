"""What holds of any floor, whatever its rules. Each function yields a sentence for each breach."""

from collections import Counter
from collections.abc import Collection, Iterator

from ....engine.state import Event, State
from ....engine.wording import quote

_HELD = ("offered", "assigned", "wrapping")
_TIMED = ("offered", "wrapping")
_NEEDS = {
    "offered": "waiting",
    "declined": "offered",
    "withdrawn": "offered",
    "wrapping": "assigned",
    "parked": "assigned",
    "reopened": "parked",
}


def event_breaches(state: State, event: Event) -> Iterator[str]:
    """Of an event that is about to be applied."""
    kind, item = event["event"], state.items.get(event.get("item", ""))
    if kind == "agent_added" and event["agent"] in state.agents:
        yield f"adds agent {quote(event['agent'])} a second time"
    if kind == "agent_removed" and state.agents[event["agent"]].load.items:
        yield f"removes agent {quote(event['agent'])}, who still holds work"
    if kind == "item_added" and event["serial"] != state.header.last_serial + 1:
        yield f"has serial {event['serial']} after {state.header.last_serial}"
    if item is None:
        return
    if kind == "item_added":
        yield f"adds item {quote(item.id)}, which is still open"
    elif _NEEDS.get(kind, item.state) != item.state:
        yield f"finds item {quote(item.id)} {item.state}, not {_NEEDS[kind]}"
    elif kind == "assigned" and item.state in _HELD and item.agent not in (event["agent"], event.get("previous")):
        yield f"gives item {quote(item.id)} a second holder"


def state_breaches(state: State, queues: Collection[str]) -> Iterator[str]:
    """`queues` are those of its rulebook."""
    holders = Counter(name for agent in state.agents.values() for name in agent.load.items)
    for item in state.items.values():
        name, held = f"item {quote(item.id)}", item.state in _HELD
        if holders[item.id] != held or (item.hold is not None) != held:
            yield f"{name} is {item.state}, and has {holders[item.id]} holders"
        if (item.due_ms is not None) != (item.state in _TIMED):
            yield f"{name} is {item.state}, and has {'no' if item.due_ms is None else 'a'} timer"
        if item.queue not in queues:
            yield f"{name} is in queue {quote(item.queue)}, which the rulebook lacks"
    for name in sorted(holders.keys() - state.items.keys()):
        yield f"item {quote(name)} has closed, and is still held"

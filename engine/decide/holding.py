"""The ways in which an agent comes to hold an item and lets it go, which commands, cycles and timers share."""

from typing import Any

from ..core import Core
from ..state import Agent, Hold, Item, Presence
from ..times import format_time, to_seconds


def offer(core: Core, item: Item, agent: Agent, why: dict[str, Any]) -> None:
    expires_ms = core.now_ms + core.rules.queues[item.queue].workstream.offer_timeout_ms
    core.emit_for(
        item,
        "offered",
        agent=agent.id,
        rule=why["rule"],
        offer=core.state.header.last_offer + 1,
        expires_at=format_time(expires_ms),
        hold=_hold(core, item),
        why=why,
    )


def assign(core: Core, item: Item, agent: Agent, by: str, **fields: Any) -> None:
    if item.state == "assigned":
        fields["previous"] = item.agent
    if not item.answered:
        fields["waited"] = to_seconds(core.now_ms - item.wait_from_ms)
        fields["target"] = to_seconds(core.rules.queues[item.queue].target_ms)
        if agent.bot:
            fields["bot"] = True
    hold = _hold(core, item, item.hold if by == "offer" else None)
    core.emit_for(item, "assigned", agent=agent.id, by=by, hold=hold, **fields)


def decline(core: Core, item: Item, reason: str) -> None:
    before = item.declines.get(item.agent or "")
    core.emit_for(item, "declined", agent=item.agent, reason=reason, count=1 + (before.count if before else 0))


def withdraw(core: Core, item: Item, reason: str) -> Item:
    """Withdraw the item's offer if it has one, and return the item as it then is."""
    if item.state == "offered":
        core.emit_for(item, "withdrawn", agent=item.agent, reason=reason)
    return core.state.items[item.id]


def close(core: Core, item: Item, outcome: str) -> None:
    fields: dict[str, Any] = {"agent": item.agent} if item.hold else {}
    if not item.answered:
        fields["waited"] = to_seconds(core.now_ms - item.wait_from_ms)
    core.emit_for(item, "closed", outcome=outcome, **fields)


def change_presence(core: Core, agent: Agent, presence: Presence, reason: str | None) -> None:
    core.emit("presence_set", agent=agent.id, presence=presence, **({"reason": reason} if reason else {}))
    for item in core.state.held_by(agent):
        if presence not in core.rules.queues[item.queue].workstream.presences:
            withdraw(core, item, "presence")


def _hold(core: Core, item: Item, taken: Hold | None = None) -> dict[str, Any]:
    source = taken or core.rules.queues[item.queue].workstream
    units = source.units if item.units is None else item.units
    return {"units": units, "profiles": list(source.profiles), "channel": source.channel}

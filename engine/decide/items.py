"""Commands about items."""

from typing import Any

from msgspec.structs import replace

from ..commands import Refusal
from ..commands.models import (
    AddItem,
    Answer,
    Assign,
    Cancel,
    Finish,
    ItemCommand,
    ItemFields,
    Move,
    Pick,
    Transfer,
    UpdateItem,
)
from ..core import Core
from ..explain.clauses import lacking_capacity
from ..state import Agent, Item, ItemState
from ..times import format_time
from ..wording import quote
from . import holding
from .agents import merged

_OPEN: tuple[ItemState, ...] = ("waiting", "offered", "assigned", "wrapping", "parked")

ALLOWED_IN: dict[str, tuple[ItemState, ...]] = {
    "accept": ("offered",),
    "reject": ("offered",),
    "complete": ("assigned", "parked"),
    "end_wrap_up": ("wrapping",),
    "park": ("assigned",),
    "reopen": ("parked",),
    "transfer": ("waiting", "offered", "assigned"),
    "assign": ("waiting", "offered", "assigned"),
    "pick": ("waiting",),
    "cancel": _OPEN,
    "update_item": _OPEN,
    "reset_declines": _OPEN,
}


def add(core: Core, command: AddItem) -> None:
    if command.queued_at is not None and command.queued_at > core.now_ms:
        raise Refusal("invalid", f"queued_at: must not be after the present time, {format_time(core.now_ms)}")
    queue = core.queue(command.queue)
    if command.item in core.state.items:
        raise Refusal("duplicate", f"there is already an open item {quote(command.item)}")
    is_plain = not (command.skills or command.attrs or command.labels or command.selectors)
    fields = {} if is_plain else {name: value for name, value in _fields(command, {}).items() if value}
    if command.units is not None:
        fields["units"] = command.units
    if command.affinity is not None:
        fields["affinity"] = command.affinity
    if command.queued_at is not None:
        fields["queued_at"] = format_time(command.queued_at)
    core.emit("item_added", item=command.item, serial=core.state.header.last_serial + 1, queue=queue.name, **fields)


def update(core: Core, command: UpdateItem) -> None:
    item = _subject(core, command)
    fields = _fields(command, item.attrs)
    core.emit_for(item, "item_updated", **{name: fields[name] for name in fields if name in command.model_fields_set})


def accept(core: Core, command: Answer) -> None:
    holding.assign(core, _offered(core, command), core.agent(command.agent), "offer")


def reject(core: Core, command: Answer) -> None:
    holding.decline(core, _offered(core, command), "rejected")


def complete(core: Core, command: Finish) -> None:
    item = _own(core, command)
    wrap_up_ms = core.rules.queues[item.queue].workstream.wrap_up_ms
    if item.state == "assigned" and wrap_up_ms:
        core.emit_for(item, "wrapping", agent=item.agent, until=format_time(core.now_ms + wrap_up_ms))
    else:
        holding.close(core, item, "completed")


def end_wrap_up(core: Core, command: Move) -> None:
    holding.close(core, _subject(core, command), "completed")


def cancel(core: Core, command: Cancel) -> None:
    holding.close(core, holding.withdraw(core, _subject(core, command), "cancelled"), command.reason)


def park(core: Core, command: Finish) -> None:
    item = _own(core, command)
    core.emit_for(item, "parked", agent=item.agent)


def reopen(core: Core, command: Move) -> None:
    item = _subject(core, command)
    returns = core.rules.queues[item.queue].workstream.affinity
    core.emit_for(item, "reopened", **({"affinity": item.agent} if returns else {}))


def transfer(core: Core, command: Transfer) -> None:
    queue = core.queue(command.queue)
    item = holding.withdraw(core, _subject(core, command), "transferred")
    assignee = {"agent": item.agent} if item.state == "assigned" else {}
    core.emit_for(item, "transferred", queue=queue.name, from_queue=item.queue, **assignee)


def assign(core: Core, command: Assign) -> None:
    agent, item = core.agent(command.agent), _subject(core, command)
    if item.agent == agent.id:
        if item.state == "assigned":
            raise Refusal("conflict", f"{quote(item.id)} is already assigned to {quote(agent.id)}")
        agent = replace(agent, load=agent.load.minus(item))
    if not command.force and (problem := _cannot_take(core, item, agent)):
        raise Refusal("conflict", problem, forcible=True)
    holding.assign(core, holding.withdraw(core, item, "reassigned"), agent, "supervisor")


def pick(core: Core, command: Pick) -> None:
    agent, item = core.agent(command.agent), _subject(core, command)
    if item.queue not in agent.turns:
        raise Refusal("conflict", f"{quote(agent.id)} is not a member of the queue {quote(item.queue)}")
    if problem := _cannot_take(core, item, agent):
        raise Refusal("conflict", problem)
    holding.assign(core, item, agent, "agent")


def reset_declines(core: Core, command: Move) -> None:
    core.emit_for(_subject(core, command), "declines_reset")


def _fields(command: ItemFields, attrs: dict[str, Any]) -> dict[str, Any]:
    selectors = [
        {"key": each.key, "op": each.op, "value": each.value}
        | ({} if each.expires is None else {"expires": each.expires})
        for each in command.selectors
    ]
    attrs = merged(attrs, command.attrs) if command.attrs else attrs
    return {"skills": command.skills, "attrs": attrs, "labels": command.labels, "selectors": selectors}


def _subject(core: Core, command: ItemCommand) -> Item:
    """The command's item, if it is as the sender saw it and in a state that allows the command."""
    item, seen = core.item(command.item), command.expect
    if seen is not None:
        changed = {name for name in seen.model_fields_set if getattr(seen, name) != getattr(item, name)}
        if "serial" in changed:
            raise Refusal("conflict", f"{quote(item.id)} has closed since you looked, and a new item has its id")
        if changed:
            raise Refusal("conflict", f"{quote(item.id)} has changed since you looked: it is {_standing(item)}")
    if item.state not in ALLOWED_IN[command.do]:
        needed = " or ".join(ALLOWED_IN[command.do])
        raise Refusal("conflict", f"{quote(item.id)} is {_standing(item)}; to {command.do} it, it must be {needed}")
    return item


def _own(core: Core, command: Answer | Finish) -> Item:
    agent = None if command.agent is None else core.agent(command.agent)
    item = _subject(core, command)
    if agent is not None and agent.id != item.agent:
        raise Refusal("conflict", f"{quote(item.id)} is {_standing(item)}, not {quote(agent.id)}")
    return item


def _offered(core: Core, command: Answer) -> Item:
    item = _own(core, command)
    if command.offer not in (None, item.offer):
        raise Refusal("conflict", f"offer {command.offer} is over: the open offer of {quote(item.id)} is {item.offer}")
    return item


def _standing(item: Item) -> str:
    if item.state == "waiting":
        return f"waiting in {quote(item.queue)}"
    link = {"wrapping": "with", "parked": "by"}.get(item.state, "to")
    return f"{item.state} {link} {quote(item.agent)}"


def _cannot_take(core: Core, item: Item, agent: Agent) -> str | None:
    if agent.presence == "offline":
        return f"{quote(agent.id)} is offline"
    lack = lacking_capacity(core.scene(item, agent))
    return lack and f"{quote(agent.id)} has no capacity for {quote(item.id)}: {lack}"

"""Commands that bring an item in, change it, move it or take it out."""

from typing import Any, Literal

from pydantic import Field

from ..model import ALLOWED_IN, Command, Item, Refusal, events, format_time, merged, quote, state
from ..model.fields import Count, Id
from ..model.parts import Attributes, Expect, Selector, Skills, Time
from ..routing import holding
from ..routing.floor import IndexedFloor
from .commands import command


class ItemFields(Command):
    item: Id
    skills: Skills = Field(default_factory=dict)
    attrs: Attributes = Field(default_factory=dict)
    labels: Attributes = Field(default_factory=dict)
    selectors: list[Selector] = Field(default_factory=list)


class AddItem(ItemFields):
    """Put an item in a queue."""

    do: Literal["add_item"]
    queue: Id
    units: Count | None = None
    """By default the workstream's."""
    affinity: Id | None = None
    """The agent whom it prefers."""
    queued_at: Time | None = None
    """When it began to wait, if that was earlier."""


@command(roles=("feed",))
def add_item(floor: IndexedFloor, command: AddItem) -> None:
    if command.queued_at is not None and command.queued_at > floor.now_ms:
        raise Refusal("invalid", f"queued_at: must not be after the present time, {floor.at}")
    queue = floor.queue(command.queue)
    if command.item in floor.state.items:
        raise Refusal("duplicate", f"there is already an open item {quote(command.item)}")
    about = floor.at, command.item, floor.state.header.last_serial + 1, queue.name
    queued_at = None if command.queued_at is None else format_time(command.queued_at)
    fields = _fields(command, {})
    floor.emit(events.ItemAdded(*about, **fields, units=command.units, affinity=command.affinity, queued_at=queued_at))


class ItemCommand(Command):
    item: Id
    expect: Expect | None = None


class UpdateItem(ItemFields, ItemCommand):
    """Change the fields that are given, as `update_agent` does. An open offer stands."""

    do: Literal["update_item"]


@command(roles=("feed",), cycle="eager")
def update_item(floor: IndexedFloor, command: UpdateItem) -> None:
    item = subject(floor, command)
    given = {name: value for name, value in _fields(command, item.attrs).items() if name in command.model_fields_set}
    floor.emit(events.ItemUpdated(*floor.about(item), **given))


class Move(ItemCommand):
    """End an item's wrap-up, make a parked item wait again, or forget who declined an item."""

    do: Literal["end_wrap_up", "reopen", "reset_declines"]


@command("end_wrap_up", roles=("agent",))
def end_wrap_up(floor: IndexedFloor, command: Move) -> None:
    holding.close(floor, subject(floor, command), "completed")


@command("reopen", roles=("feed",))
def reopen(floor: IndexedFloor, command: Move) -> None:
    item = subject(floor, command)
    returns = floor.rules.queues[item.queue].workstream.affinity
    floor.emit(events.Reopened(*floor.about(item), item.agent if returns else None))


@command("reset_declines", cycle="eager")
def reset_declines(floor: IndexedFloor, command: Move) -> None:
    floor.emit(events.DeclinesReset(*floor.about(subject(floor, command))))


class Cancel(ItemCommand):
    """Close an item at once, from any state."""

    do: Literal["cancel"]
    reason: Literal["abandoned", "removed"] = "abandoned"


@command(roles=("feed",))
def cancel(floor: IndexedFloor, command: Cancel) -> None:
    holding.close(floor, holding.withdraw_all(floor, subject(floor, command), "cancelled"), command.reason)


class Transfer(ItemCommand):
    """Make an item wait in a queue, freeing its holder."""

    do: Literal["transfer"]
    queue: Id


@command(roles=("agent",))
def transfer(floor: IndexedFloor, command: Transfer) -> None:
    queue = floor.queue(command.queue)
    item = holding.withdraw_all(floor, subject(floor, command), "transferred")
    floor.emit(events.Transferred(floor.at, item.id, item.serial, queue.name, item.queue, item.agent))


def _fields(command: ItemFields, attrs: dict[str, Any]) -> dict[str, Any]:
    selectors = tuple([state.Selector(each.key, each.op, each.value, each.expires) for each in command.selectors])
    attrs = merged(attrs, command.attrs) if command.attrs else attrs
    return {"skills": command.skills, "attrs": attrs, "labels": command.labels, "selectors": selectors}


def subject(floor: IndexedFloor, command: ItemCommand) -> Item:
    """The command's item, if it is as the sender saw it and in a state that allows the command."""
    item, seen = floor.item(command.item), command.expect
    if seen is not None:
        changed = {name for name in seen.model_fields_set if getattr(seen, name) != getattr(item, name)}
        if "serial" in changed:
            raise Refusal("conflict", f"{quote(item.id)} has closed since you looked, and a new item has its id")
        if changed:
            raise Refusal("conflict", f"{quote(item.id)} has changed since you looked: it is {standing(item)}")
    if item.state not in ALLOWED_IN[command.do]:
        needed = " or ".join(ALLOWED_IN[command.do])
        raise Refusal("conflict", f"{quote(item.id)} is {standing(item)}; to {command.do} it, it must be {needed}")
    return item


def standing(item: Item) -> str:
    if item.state == "waiting":
        return f"waiting in {quote(item.queue)}"
    link = {"wrapping": "with", "parked": "by"}.get(item.state, "to")
    return f"{item.state} {link} {quote(item.agent)}"

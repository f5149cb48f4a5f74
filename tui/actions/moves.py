"""Moving the chosen items on: resetting declines, transferring, cancelling, finishing, parking and reopening."""

from collections.abc import Callable
from typing import Any

from ...engine.state import Item
from ..context import Context, about
from ..dialogs.confirm import Confirm
from ..dialogs.destinations import Destinations
from ..dialogs.picker import Picker
from ..registry import Run, action
from ..screens.base import MainScreen
from ..words import items_named
from .items import chosen_for, needs_item, needs_item_for

_NAMED_IN_A_QUESTION = 10


def _move(
    key: str, label: str, help: str, needs: Callable[[Context], str | None], bar: int | None
) -> Callable[[Run], Run]:
    return action(key, label, help, group="Items", screen=MainScreen, needs=needs, changes=True, bar=bar)


async def _send_each(context: Context, items: list[Item], done: str, command: Callable[[Item], dict[str, Any]]) -> None:
    """One refusal does not stop the rest."""
    sent = [item for item in items if await context.send({**command(item), **about(item)}) is not None]
    context.unmark()
    if sent:
        context.app.notify(f"{items_named(sent)}: {done}.", timeout=3)


def _declined(context: Context) -> list[Item]:
    return [item for item in context.chosen(Item) if item.declines]


def _needs_declines(context: Context) -> str | None:
    return None if _declined(context) else "Choose an item that has been declined."


@_move("R", "Reset", "Reset an item's declines, so that it is offered again", _needs_declines, 13)
async def reset_declines(context: Context) -> None:
    await _send_each(context, _declined(context), "declines reset", lambda item: {"do": "reset_declines"})


@_move("T", "Transfer", "Transfer an item to a queue", needs_item_for("transfer"), 16)
async def transfer(context: Context) -> None:
    items = chosen_for(context, "transfer")
    picker = Picker(f"Transfer {items_named(items)} to", Destinations(context.source, items), width=54)
    if queue := await context.ask(picker):
        name = queue.rules.name
        await _send_each(context, items, f"transferred to {name}", lambda item: {"do": "transfer", "queue": name})


@_move("X", "Cancel", "Cancel an item", needs_item, 17)
async def cancel(context: Context) -> None:
    items = context.chosen(Item)
    names = ", ".join(item.id for item in items[:_NAMED_IN_A_QUESTION]) + ", …" * (len(items) > _NAMED_IN_A_QUESTION)
    question = f"This closes {names} for good, as removed rather than abandoned."
    if await context.ask(Confirm(f"Cancel {items_named(items)}?", question)):
        await _send_each(context, items, "cancelled", lambda item: {"do": "cancel", "reason": "removed"})


@_move("f", "Finish", "Complete an item, or end its wrap-up", needs_item_for("complete", "end_wrap_up"), 14)
async def finish(context: Context) -> None:
    items = chosen_for(context, "complete", "end_wrap_up")
    await _send_each(
        context, items, "finished", lambda i: {"do": "end_wrap_up" if i.state == "wrapping" else "complete"}
    )


@_move("u", "Reopen", "Reopen a parked item", needs_item_for("reopen"), 15)
async def reopen(context: Context) -> None:
    await _send_each(context, chosen_for(context, "reopen"), "reopened", lambda item: {"do": "reopen"})


@_move("", "Park", "Park an item while its customer is silent", needs_item_for("park"), None)
async def park(context: Context) -> None:
    await _send_each(context, chosen_for(context, "park"), "parked", lambda item: {"do": "park"})

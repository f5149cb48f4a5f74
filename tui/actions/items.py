"""Adding items, giving them out by hand, and forcing a cycle."""

from collections.abc import Callable
from itertools import count as numbers

from ...engine.decide.items import ALLOWED_IN
from ...engine.state import Agent, Item
from ...engine.wording import count
from ..context import Context, about, refusal
from ..dialogs import fields
from ..dialogs.assignees import AssigneePicker
from ..dialogs.confirm import Confirm
from ..dialogs.form import Field, Form
from ..panels.queues import QueuesPanel
from ..registry import Run, action
from ..screens.base import MainScreen
from ..words import items_named
from .details import enter_assigns


def needs_item(context: Context) -> str | None:
    return None if context.chosen(Item) else "Choose an item first."


def chosen_for(context: Context, *commands: str) -> list[Item]:
    """The chosen items whose state allows one of those commands."""
    return [item for item in context.chosen(Item) if any(item.state in ALLOWED_IN[do] for do in commands)]


def needs_item_for(*commands: str) -> Callable[[Context], str | None]:
    *others, last = (state for do in commands for state in ALLOWED_IN[do])
    wanted = f"Choose an item that is {', '.join(others)}{' or ' * bool(others)}{last}."
    return lambda context: needs_item(context) or (None if chosen_for(context, *commands) else wanted)


def _needs_queue(context: Context) -> str | None:
    return None if context.source.scope.queues else "The rulebook has no queue."


@action("i", "Add item", "Add an item", group="Items", screen=MainScreen, needs=_needs_queue, changes=True, bar=30)
async def add_item(context: Context) -> None:
    source = context.source
    rules = source.view.rules
    chosen = (panel.selected for panel in context.screen.query(QueuesPanel))
    queue = next(filter(None, chosen), source.scope.queues[0]).rules.name
    unused = next(name for n in numbers(1) if (name := f"item-{n}") not in source.view.items)
    form = [
        Field("item", "Id", fields.new_id(lambda: source.view.items), "No two open items share one", unused),
        Field("queue", "Queue", fields.one_of(rules.queues, "queue"), "Where it waits", queue, list(rules.queues)),
        Field("skills", "Skills", fields.skills(rules.levels), "What it needs, such as: refunds 3, spanish"),
        Field("attrs", "Attributes", fields.attributes, "For the rules, such as: tier=gold, customer.country=ES"),
    ]
    await context.ask(Form("Add an item", form, lambda values: source.send({"do": "add_item", **values})))


def _assigning(keys: str, present: Callable[[Context], bool], bar: int) -> Callable[[Run], Run]:
    help, needs = "Assign an item by hand", needs_item_for("assign")
    return action(
        keys, "Assign", help, group="Items", screen=MainScreen, present=present, needs=needs, changes=True, bar=bar
    )


@_assigning("enter a", enter_assigns, 5)
@_assigning("a", lambda context: not enter_assigns(context), 12)
async def assign(context: Context) -> None:
    items = chosen_for(context, "assign")
    if agent := await context.ask(AssigneePicker(f"Assign {items_named(items)} to", context.source, items[0])):
        for item in items:
            if not await give(context, item, agent):
                return
        context.unmark()


async def give(context: Context, item: Item, agent: Agent) -> bool:
    """Assign, asking first if that takes force. False if the person thought better of it."""
    command = {"do": "assign", "agent": agent.id, **about(item)}
    refused = refusal(await context.source.send(command))
    if refused and refused.get("forcible"):
        if not await context.ask(
            Confirm("Assign anyway?", f"{refused['message']}\n\nGive {item.id} to {agent.name} anyway?")
        ):
            return False
        refused = refusal(await context.source.send({**command, "force": True}))
    if refused:
        context.tell_refusal(refused)
    else:
        context.app.notify(f"{item.id}: assigned to {agent.name}.", timeout=3)
    return True


@action("c", "Cycle", "Force an assignment cycle", group="Items", screen=MainScreen, changes=True, bar=32)
async def cycle(context: Context) -> None:
    if (events := await context.send({"do": "cycle"})) is not None:
        matched = sum(event["event"] in ("offered", "assigned") for event in events)
        outcome = f"matched {count(matched, 'item')}" if matched else "found nothing new to offer"
        context.app.notify(f"The cycle {outcome}.", timeout=3)

"""Editing what an item asks for, and saying where that puts it."""

from typing import Any

from ...data.agents import attribute_changes, same
from ...engine.state import Event, Item
from ...engine.view import View
from ..context import Context, about
from ..dialogs.entries import attribute_entries, skill_entries
from ..dialogs.form import Form
from ..registry import action
from ..screens.base import MainScreen


def _needs_one_item(context: Context) -> str | None:
    return "Edit one item at a time. Esc clears the marks." if len(context.chosen(Item)) > 1 else None


@action(
    "e",
    "Edit",
    "Edit an item's attributes and skills",
    group="Items",
    screen=MainScreen,
    present=lambda context: bool(context.chosen(Item)),
    needs=_needs_one_item,
    changes=True,
    bar=21,
)
async def edit_item(context: Context) -> None:
    source, (item,) = context.source, context.chosen(Item)
    attrs, skills = attribute_entries(item.attrs), skill_entries(item.skills, source.view.rules.levels)

    async def send(edited: dict[str, Any]) -> list[Event]:
        source.catch_up()
        before, changes = source.view, {}
        now = before.items.get(item.id, item)
        if "attrs" in edited and (differing := attribute_changes(now.attrs, attrs.over(now.attrs, edited["attrs"]))):
            changes["attrs"] = differing
        if "skills" in edited and not same(levels := skills.over(now.skills, edited["skills"]), now.skills):
            changes["skills"] = levels
        if not changes:
            return []
        events = await source.send({"do": "update_item", **about(item), **changes})
        source.catch_up()
        if any(event["event"] == "item_updated" for event in events):
            was, stands = _standing(before, item.id), _standing(source.view, item.id)
            moved = f"is still {stands}" if was == stands else f"is now {stands}. It was {was}"
            context.app.notify(f"{item.id} {moved}.")
        return events

    form = [
        attrs.field("attrs", "Attributes", "For the rules, such as: tier=gold, customer.country=ES"),
        skills.field("skills", "Skills", "What it needs, such as: refunds 3, spanish"),
    ]
    await context.ask(Form(f"Edit {item.id}", form, send, only_edits=True))


def _standing(view: View, name: str) -> str:
    if (item := view.items.get(name)) is None or item.state != "waiting":
        return item.state if item else "closed"
    queue = view.queues[item.queue]
    ahead = next(n for n, place in enumerate(queue.line) if place[-1] == name)
    bucket = next((bucket.name for bucket in queue.buckets if ahead < bucket.start + bucket.size), "")
    return f"number {ahead + 1:,} in {item.queue}" + f", under {bucket}" * bool(bucket)

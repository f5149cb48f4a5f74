"""Answering an offer for an agent."""

from ...engine.state import Agent, Item
from ..context import Context, about
from ..registry import action
from ..screens.base import MainScreen


def _offers(context: Context) -> list[Item]:
    """The chosen offers, or the oldest of each chosen agent."""
    offers = [item for item in context.chosen(Item) if item.state == "offered"]
    items = context.view.items
    for agent in context.chosen(Agent):
        ringing = (items[name] for name in agent.load.items if name in items and items[name].state == "offered")
        offers += sorted(ringing, key=lambda item: item.offer or 0)[:1]
    return offers


def _needs_offer(context: Context) -> str | None:
    return None if _offers(context) else "Choose an offer first."


def _register(key: str, verb: str, bar: int) -> None:
    label = verb.title()

    @action(
        key,
        label,
        f"{label} an offer for its agent",
        group="Offers",
        screen=MainScreen,
        needs=_needs_offer,
        changes=True,
        bar=bar,
    )
    async def answer(context: Context) -> None:
        for item in _offers(context):
            await context.send({"do": verb, "agent": item.agent, "offer": item.offer, **about(item)})
        context.unmark()


_register("y", "accept", 10)
_register("n", "reject", 11)

"""Explanations. They walk the same rules as a cycle does, slowly, and keep what they see."""

from ..model import Refusal, events
from ..routing.floor import IndexedFloor
from .agent import explain_agent
from .item import explain_item


def explanation(
    floor: IndexedFloor, item: str | None, agent: str | None, *, for_people: bool = False
) -> events.Explained:
    if agent is not None:
        return explain_agent(floor, floor.agent(agent), None if item is None else floor.item(item), for_people)
    if item is None:
        raise Refusal("invalid", "explain needs an item, an agent or both")
    return explain_item(floor, floor.item(item), for_people)

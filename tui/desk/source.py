"""The present of a floor, as one agent sees it."""

from collections.abc import Sequence

from ...data.live.floor import Entry, Floor
from ...engine.state import Agent, Event, Item
from ...engine.view import QueueView, View
from ..source import LiveSource

REMOVED = "You have been removed from this floor. Ask your supervisor."


class DeskSource(LiveSource):
    """Its feed holds only the events that name the agent."""

    def __init__(self, floor: Floor, agent_id: str) -> None:
        self.agent_id = agent_id
        self.offers: list[Item] = []
        """Oldest first, so that a new offer moves no other."""
        self.work: list[Item] = []
        """Assigned, wrapping or parked."""
        self._sifted: View | None = None
        super().__init__(floor)
        self._rings = bool(self.offers)

    @property
    def me(self) -> Agent | None:
        """None once the agent has been removed."""
        return self.view.agents.get(self.agent_id)

    @property
    def my_queues(self) -> list[QueueView]:
        me = self.me
        return [queue for name, queue in self.view.queues.items() if me and name in me.turns]

    def keep_watch(self) -> None:
        """Over the agent's own work, and not the supervisor's attention list."""
        if self.view is self._sifted:
            return
        self._sifted = self.view
        mine = [item for item in self.view.active.values() if item.agent == self.agent_id and self.me]
        self.offers = sorted((item for item in mine if item.state == "offered"), key=lambda item: item.offer or 0)
        self.work = sorted(
            (item for item in mine if item.state != "offered"), key=lambda item: (item.state == "parked", item.serial)
        )
        self.locked = None if self.me else REMOVED

    def should_ring(self) -> bool:
        rings, self._rings = self._rings, False
        return rings

    async def recall(self) -> None:
        await super().recall()
        self.keep_watch()
        self._rings = bool(self.offers)  # What is over is no reason to ring.

    def _heard(self, entries: Sequence[Entry]) -> None:
        mine = [entry for entry in entries if entry.event.get("agent") == self.agent_id]
        super()._heard(mine)
        self._rings |= any(_calls_for_a_look(entry.event) for entry in mine)


def _calls_for_a_look(event: Event) -> bool:
    match event:
        case {"event": "offered" | "agent_removed"} | {"event": "presence_set", "reason": "missed"}:
            return True
        case {"event": "assigned", "by": "auto" | "supervisor"}:
            return True
    return False

"""Work in progress and parked work, the longest-running first."""

from collections.abc import Sequence

from ...engine.state import Item
from ..attention.alerts import is_long_parked
from ..text import attributes, countdown, skills
from ..widgets.columns import Column
from ..widgets.rows import Rows
from ..widgets.spans import Cell, Span
from ..words import agent_name
from .base import ItemPanel


class _WorkPanel(ItemPanel):
    def columns_with(self, who: str, state: Column[Item]) -> Sequence[Column[Item]]:
        return [
            Column("Item", lambda item: item.id, 11, 18, sort=lambda item: item.id.casefold()),
            Column("Queue", lambda item: item.queue, 10, 16, sort=lambda item: item.queue.casefold()),
            Column(who, self._agent, 14, 22, sort=lambda item: self._agent(item).casefold()),
            Column("For", lambda item: self.since(item.since_ms), 6, right=True, sort=lambda item: -item.since_ms),
            state,
            Column("Skills", lambda item: Span(skills(item.skills), "dim"), 16, 24, 1),
            Column("Attributes", lambda item: Span(attributes(item.attrs), "dim"), 22, 200, 2),
        ]

    def _agent(self, item: Item) -> str:
        return agent_name(self.source.view.agents, item.agent)


class InProgressPanel(_WorkPanel):
    TITLE = "In progress"

    def make_columns(self) -> Sequence[Column[Item]]:
        return self.columns_with("Agent", Column("State", self._state, 19, sort=lambda item: item.state))

    def rows(self) -> Rows[Item]:
        return Rows(self.source.scope.in_progress)

    def belongs(self, item: Item) -> bool:
        return item.state in ("assigned", "wrapping") and self.source.scope.has_queue(item.queue)

    def empty_text(self) -> str:
        return "Nobody is working on anything."

    def _state(self, item: Item) -> Cell:
        if item.state == "wrapping":
            return Span(f"wrapping, {countdown((item.due_ms or 0) - self.source.now_ms)} left", "dim")
        holder = self.source.view.agents.get(item.agent or "")
        return Span("▲ holder offline", "bad") if holder and holder.presence == "offline" else "working"


class ParkedPanel(_WorkPanel):
    TITLE = "Parked"

    def make_columns(self) -> Sequence[Column[Item]]:
        return self.columns_with("Parked by", Column("State", self._state, 19))

    def rows(self) -> Rows[Item]:
        return Rows(self.source.scope.parked)

    def belongs(self, item: Item) -> bool:
        return item.state == "parked" and self.source.scope.has_queue(item.queue)

    def empty_text(self) -> str:
        return "Nothing is parked."

    def _state(self, item: Item) -> Cell:
        is_long = is_long_parked(item, self.source.view, self.source.now_ms)
        return Span("△ long parked", "warn") if is_long else Span("parked", "dim")

"""What agents are working on, and what they have parked."""

from collections.abc import Sequence

from textual.app import ComposeResult

from ...data.live.alerts import is_long_parked
from ...data.live.phrases import agent_name
from ...engine.model import Item, skill_list
from ..panels.base import ItemPanel, name_column
from ..text import attributes, countdown
from ..widgets.columns import Column
from ..widgets.rows import Rows
from ..widgets.spans import Cell, Span
from .base import MainScreen


class _WorkPanel(ItemPanel):
    def columns_with(self, who: str, state: Column[Item]) -> Sequence[Column[Item]]:
        return [
            name_column("Item", lambda item: item.id, 11, 18),
            name_column("Queue", lambda item: item.queue, 10, 16),
            name_column(who, lambda item: agent_name(self.source.view.agents, item.agent), 14, 22),
            Column("For", lambda item: self.since(item.since_ms), 6, right=True, sort=lambda item: -item.since_ms),
            state,
            Column("Skills", lambda item: Span(skill_list(item.skills), "dim"), 16, 24, 1),
            Column("Attributes", lambda item: Span(attributes(item.attrs), "dim"), 22, 200, 2),
        ]


class InProgressPanel(_WorkPanel):
    TITLE = "In progress"
    EMPTY = "Nobody is working on anything."

    def make_columns(self) -> Sequence[Column[Item]]:
        return self.columns_with("Agent", Column("State", self._state, 19, sort=lambda item: item.state))

    def rows(self) -> Rows[Item]:
        return Rows(self.source.scope.in_progress)

    def belongs(self, item: Item) -> bool:
        return item.state in ("assigned", "wrapping") and self.source.scope.has_queue(item.queue)

    def _state(self, item: Item) -> Cell:
        if item.state == "wrapping":
            return Span(f"wrapping, {countdown(self.left_ms(item.hold_of(item.agent)))} left", "dim")
        holder = self.source.view.agents.get(item.agent or "")
        return Span("▲ holder offline", "bad") if holder and holder.presence == "offline" else "working"


class ParkedPanel(_WorkPanel):
    TITLE = "Parked"
    EMPTY = "Nothing is parked."

    def make_columns(self) -> Sequence[Column[Item]]:
        return self.columns_with("Parked by", Column("State", self._state, 19))

    def rows(self) -> Rows[Item]:
        return Rows(self.source.scope.parked)

    def belongs(self, item: Item) -> bool:
        return item.state == "parked" and self.source.scope.has_queue(item.queue)

    def _state(self, item: Item) -> Cell:
        is_long = is_long_parked(item, self.source.view, self.source.now_ms)
        return Span("△ long parked", "warn") if is_long else Span("parked", "dim")


class WorkScreen(MainScreen, digit="4", title="Work"):
    def compose_body(self) -> ComposeResult:
        yield InProgressPanel(self.source, id="in-progress")
        yield ParkedPanel(self.source, id="parked")

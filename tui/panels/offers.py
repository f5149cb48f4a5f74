"""Offers that await an answer."""

from collections.abc import Hashable, Sequence

from ...engine.explain.words import reason
from ...engine.state import Item
from ...engine.times import SECOND_MS
from ..text import countdown
from ..widgets.columns import Column
from ..widgets.rows import Rows
from ..widgets.spans import Cell, Span
from ..words import agent_name
from .base import ItemPanel

_LAST_MOMENTS_MS = 10 * SECOND_MS


class OffersPanel(ItemPanel):
    TITLE = "Offers"

    def make_columns(self) -> Sequence[Column[Item]]:
        return [
            Column("Item", lambda item: item.id, 9, 14, sort=lambda item: item.id.casefold()),
            Column("Agent", self._agent, 8, 16, sort=lambda item: self._agent(item).casefold()),
            Column("Left", self._left, 5, 6, right=True, sort=lambda item: item.due_ms or 0),
            Column("Why", lambda item: Span(reason(item.why) if item.why else "", "dim"), 20, 200, 1),
        ]

    def rows(self) -> Rows[Item]:
        return Rows(self.source.scope.offers)

    def key(self, record: Item) -> Hashable:
        return record.offer

    def belongs(self, item: Item) -> bool:
        return item.state == "offered"

    def empty_text(self) -> str:
        return "No open offers."

    def _agent(self, item: Item) -> str:
        return agent_name(self.source.view.agents, item.agent)

    def _left(self, item: Item) -> Cell:
        left_ms = (item.due_ms or 0) - self.source.now_ms
        return Span(countdown(left_ms), "warn" if left_ms <= _LAST_MOMENTS_MS else "plain")

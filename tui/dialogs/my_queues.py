"""Ticking the queues that one's team works."""

from ...engine.model import QueueView, count
from ..registry import ActionGroup
from ..source import Source
from ..widgets.columns import Column
from ..widgets.rowlist import FixedList
from ..widgets.rows import Rows
from ..widgets.spans import Cell, Span
from .picker import Picker


class MyQueues(Picker[QueueView]):
    """Once it has been answered, `wanted` says which to show."""

    def __init__(self, source: Source) -> None:
        self._ticked = {name for name in source.only or () if name in source.view.queues}
        self._by_ticks = bool(self._ticked)
        queues = FixedList(
            "Every screen shows only these, and their agents",
            Rows(list(source.view.queues.values())),
            Column("Ticked", self._box, 3),
            Column("Queue", lambda queue: queue.rules.name, 10, 200, names=True),
            Column("Agents", lambda queue: Span(count(len(queue.members), "agent"), "dim"), 12, right=True),
        )
        super().__init__("My team's queues", queues, width=60)

    def _box(self, queue: QueueView) -> Cell:
        return Span("[x]", "accent", "space") if queue.rules.name in self._ticked else Span("[ ]", "dim", "space")

    def wanted(self, under_cursor: QueueView) -> list[str] | None:
        """None for all. Where no tick was ever made, Enter means the queue under the cursor."""
        return sorted(self._ticked) or None if self._by_ticks else [under_cursor.rules.name]

    def tick(self) -> None:
        if queue := self.rows.selected:
            self._by_ticks = True
            self._ticked ^= {queue.rules.name}
            self.rows.move_to(self.rows.cursor.index + 1)

    def show_all(self) -> None:
        self._by_ticks, self._ticked = True, set()
        self.answer(self.rows.rows().records[0])


MINE = ActionGroup("Lists", MyQueues)
MINE.action("space", "Tick", "Tick or untick a queue", bar=0)(lambda context: context.screen.tick())
MINE.action("a", "All", "Show every queue again", bar=2)(lambda context: context.screen.show_all())

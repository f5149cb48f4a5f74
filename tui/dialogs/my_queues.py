"""Ticking the queues that one's team works."""

from collections.abc import Hashable, Sequence

from ...engine.view import QueueView
from ...engine.wording import count
from ..context import Context
from ..registry import action
from ..source import Source
from ..widgets.columns import Column
from ..widgets.rowlist import RowList
from ..widgets.rows import Rows
from ..widgets.spans import Cell, Span
from .picker import Picker


class _Queues(RowList[QueueView]):
    HEADINGS = False

    def __init__(self, source: Source) -> None:
        super().__init__()
        self._queues = list(source.view.queues.values())
        self.ticked = {name for name in source.only or () if name in source.view.queues}

    def make_columns(self) -> Sequence[Column[QueueView]]:
        return [
            Column("Ticked", self._tick, 3),
            Column("Queue", lambda queue: queue.rules.name, 10, 200),
            Column("Agents", lambda queue: Span(count(len(queue.members), "agent"), "dim"), 12, right=True),
        ]

    def rows(self) -> Rows[QueueView]:
        return Rows(self._queues)

    def key(self, record: QueueView) -> Hashable:
        return record.rules.name

    def title(self) -> str:
        return "Every screen shows only these, and their agents"

    def _tick(self, queue: QueueView) -> Cell:
        return Span("[x]", "accent", "space") if queue.rules.name in self.ticked else Span("[ ]", "dim", "space")


class MyQueues(Picker[QueueView]):
    """Once it has been answered, `wanted` says which to show."""

    def __init__(self, source: Source) -> None:
        self.queues = _Queues(source)
        self._by_ticks = bool(self.queues.ticked)
        super().__init__("My team's queues", self.queues, width=60)

    def wanted(self, under_cursor: QueueView) -> list[str] | None:
        """None for all. Where no tick was ever made, Enter means the queue under the cursor."""
        return sorted(self.queues.ticked) or None if self._by_ticks else [under_cursor.rules.name]

    def tick(self) -> None:
        if queue := self.queues.selected:
            self._by_ticks = True
            self.queues.ticked ^= {queue.rules.name}
            self.queues.move_to(self.queues.cursor.index + 1)

    def show_all(self) -> None:
        self._by_ticks, self.queues.ticked = True, set()
        self.answer(self.queues.rows().records[0])


@action("space", "Tick", "Tick or untick a queue", group="Lists", screen=MyQueues, bar=0)
def tick(context: Context) -> None:
    if isinstance(context.screen, MyQueues):
        context.screen.tick()


@action("a", "All", "Show every queue again", group="Lists", screen=MyQueues, bar=2)
def show_all(context: Context) -> None:
    if isinstance(context.screen, MyQueues):
        context.screen.show_all()

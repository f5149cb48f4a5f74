"""The queues to which items could be transferred."""

from collections.abc import Sequence

from ...engine.state import Item
from ...engine.view import QueueView
from ..panels.queues import QueuesPanel
from ..source import Source
from ..widgets.columns import Column
from ..widgets.rows import Rows


class Destinations(QueuesPanel):
    """Other teams' queues too. Held work may go back to its own queue, but waiting work is there already."""

    def __init__(self, source: Source, items: Sequence[Item]) -> None:
        super().__init__(source, id="destinations")
        places = {(item.queue, item.state) for item in items}
        self._names = [name for name in source.view.queues if places != {(name, "waiting")}]

    def make_columns(self) -> Sequence[Column[QueueView]]:
        shared = [column for column in super().make_columns() if column.title in ("Queue", "Waiting", "Longest")]
        return [*shared, Column("Members", lambda queue: f"{len(queue.members):,}", 7, right=True)]

    def rows(self) -> Rows[QueueView]:
        queues = self.source.view.queues
        return Rows([queues[name] for name in self._names if name in queues])

    def empty_text(self) -> str:
        return "There is no other queue."

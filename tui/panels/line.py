"""One queue's waiting items, in the order in which they will be served."""

from collections.abc import Callable, Sequence

from ...engine.state import Item
from ...engine.view import QueueView
from ..source import Source
from ..text import attributes, skills
from ..widgets.columns import Column
from ..widgets.painted import Line
from ..widgets.rows import Group, Lazy, Rows
from ..widgets.spans import Cell, Span
from .base import ItemPanel


class LinePanel(ItemPanel):
    def __init__(self, source: Source, queue: Callable[[], QueueView | None], *, id: str | None = None) -> None:
        super().__init__(source, id=id)
        self._chosen_queue = queue
        self.queue: str | None = None

    def make_columns(self) -> Sequence[Column[Item]]:
        return [
            Column("Item", item_name, 10, 16, sort=lambda item: item.id.casefold()),
            Column("Wait", self._wait, 5, 6, right=True, sort=lambda item: -item.wait_from_ms),
            Column("Skills", lambda item: skills(item.skills), 9, 22, 2, sort=lambda item: skills(item.skills)),
            Column("Declines", _declines, 4, 12, 1, right=True, short="Decl", sort=declines),
            Column("Attributes", lambda item: Span(attributes(item.attrs), "dim"), 22, 200, 3),
        ]

    def paint(self) -> list[Line]:
        chosen = self._chosen_queue()
        if (name := chosen.rules.name if chosen else None) != self.queue:
            self.queue, self.visited = name, self.has_focus
            self.cursor.move_to(0)
            self.sieve.stop()
        return super().paint()

    def rows(self) -> Rows[Item]:
        view = self.source.view
        if (queue := view.queues.get(self.queue or "")) is None:
            return Rows([])
        groups = [Group(*bucket) for bucket in queue.buckets] if any(b.name for b in queue.buckets) else []
        return Rows(Lazy(queue.line, lambda place: view.items[place[-1]]), groups)

    def belongs(self, item: Item) -> bool:
        return item.state == "waiting" and item.queue == self.queue

    def title(self) -> str:
        return "Waiting" if self.queue is None else f"Waiting in {self.queue}"

    def empty_text(self) -> str:
        quiet = self.source.locked or self.source.view.items
        return "Nothing is waiting." if quiet else "Nothing is waiting. Press i to add an item."

    def _wait(self, item: Item) -> Cell:
        return self.since(item.wait_from_ms)


def declines(item: Item) -> int:
    return sum(by_one.count for by_one in item.declines.values())


def item_name(item: Item) -> Cell:
    return item.id if item.exhausted_ms is None else Span(f"! {item.id}", "bad")


def _declines(item: Item) -> Cell:
    total = declines(item)
    if item.exhausted_ms is not None:
        return Span(f"exhausted {total}", "bad", short=f"!{total}")
    return Span(str(total), "warn") if total else Span("-", "faint")

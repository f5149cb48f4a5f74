"""Lists that are fed by a source."""

from collections.abc import Hashable
from typing import TypeVar

from ...engine.state import Item
from ..source import Source
from ..text import duration
from ..widgets.rowlist import RowList
from ..widgets.spans import Span, Tone

T = TypeVar("T")


class Panel(RowList[T]):
    def __init__(self, source: Source, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.source = source

    def edition(self) -> object:
        return self.source.scope

    def since(self, at_ms: int | None, tone: Tone = "plain") -> Span:
        text = "-" if at_ms is None else duration(self.source.now_ms - at_ms)
        return Span(text, tone, short=text[:3])


class ItemPanel(Panel[Item]):
    """Every action on items works on any list of this kind."""

    MARKS = True

    def belongs(self, item: Item) -> bool:
        raise NotImplementedError

    def key(self, record: Item) -> Hashable:
        return record.serial

    def current(self, record: Item) -> Item | None:
        item = self.source.view.items.get(record.id)
        return item if item and self.key(item) == self.key(record) and self.belongs(item) else None

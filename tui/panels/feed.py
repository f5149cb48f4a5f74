"""What has just happened, newest first."""

from collections.abc import Hashable, Sequence

from ...data.live.floor import Entry
from ...engine.times import parse_time, to_datetime
from ..widgets.columns import Column
from ..widgets.rows import Rows
from ..widgets.spans import Cell, Span
from ..words import tell
from .base import Panel


class FeedPanel(Panel[Entry]):
    TITLE = "Just now"
    HEADINGS = False

    def make_columns(self) -> Sequence[Column[Entry]]:
        return [Column("Time", self._time, 8, drop=1), Column("Event", self._words, 50, 400)]

    def rows(self) -> Rows[Entry]:
        scope = self.source.scope
        return Rows([e for e in self.source.feed if "queue" not in e.event or scope.has_queue(e.event["queue"])])

    def key(self, record: Entry) -> Hashable:
        return record.seq

    def holds_cursor(self) -> bool:
        """It stands still only while someone is reading further down."""
        if not self.has_focus:
            self.cursor.move_to(0)
        return self.cursor.index > 0

    def empty_text(self) -> str:
        return "Nothing has happened yet."

    def _time(self, entry: Entry) -> Cell:
        return Span(f"{to_datetime(parse_time(entry.event['at']), self.source.view.rules.zone):%H:%M:%S}", "dim")

    def _words(self, entry: Entry) -> Cell:
        return Span(*tell(entry.event, self.source.view.agents))

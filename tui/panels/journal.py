"""What a search of the journal has found so far, newest first, under a heading for each day."""

import textwrap
from collections.abc import Hashable, Sequence
from itertools import groupby

from ...data.store.search import Happening
from ...engine.model import clip, events, to_datetime
from ..source import Source
from ..text import safe
from ..widgets.columns import Column
from ..widgets.rows import RowGroup, Rows
from ..widgets.spans import Span, fit
from ..widgets.text_widget import TextLine, TextWidget
from ..words import Sentence, tell
from .base import Panel

_MOST_NOTE_CHARS = 2000


class JournalPanel(Panel[Happening]):
    FILTERS = False

    def __init__(self, source: Source, *, id: str | None = None) -> None:
        super().__init__(source, id=id)
        self.found: list[Happening] = []
        self.heading = self.empty_note = ""
        self._days: list[RowGroup] = []

    def start_again(self) -> None:
        self.found, self._days = [], []
        self.cursor.follow(Rows([]), find=False)

    def extend(self, page: Sequence[Happening]) -> None:
        zone = self.source.view.rules.zone
        for day, members in groupby(page, key=lambda one: to_datetime(one.at_ms, zone).date()):
            name, start = f"{day:%A} {day.day} {day:%B %Y}", len(self.found)
            self.found += members
            if self._days and self._days[-1].name == name:
                start = self._days.pop().start
            self._days.append(RowGroup(name, start, len(self.found) - start))

    def make_columns(self) -> Sequence[Column[Happening]]:
        return [
            Column("Time", self._time, 8, sort=lambda one: one.seq),
            Column("Queue", _queue, 14, 16, drop=1, sort=lambda one: _queue(one).text.casefold(), names=True),
            Column(
                "What happened",
                lambda one: Span(*words_for(one, self.source)),
                56,
                400,
                sort=lambda one: one.event.kind,
            ),
            Column("Who", _who, 12, 16, sort=lambda one: (not one.actor, one.actor or "")),
            Column("Note", lambda one: Span(clip(one.note or "", 200), "dim"), 24, 36, drop=2),
        ]

    def rows(self) -> Rows[Happening]:
        return Rows(self.found, self._days)

    def key(self, record: Happening) -> Hashable:
        return record.seq

    def revision(self) -> Hashable:
        return self.heading, len(self.found)

    def title(self) -> str:
        return self.heading

    def empty_text(self) -> str:
        return self.empty_note

    def _time(self, one: Happening) -> Span:
        return Span(f"{to_datetime(one.at_ms, self.source.view.rules.zone):%H:%M:%S}", "dim")


class EventText(TextWidget):
    """The row under the cursor, with nothing cut off that fits."""

    DEFAULT_CSS = "EventText { height: 4; }"

    def __init__(self, journal: JournalPanel, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._journal = journal

    def make_lines(self) -> list[TextLine]:
        one, (width, height) = self._journal.selected, self.size
        if one is None or width < 10:
            return []
        sentence = words_for(one, self._journal.source)
        note = f"Note: {clip(one.note, _MOST_NOTE_CHARS)}" if one.note else ""
        spans = [Span(f" {line}", sentence.tone) for line in textwrap.wrap(safe(sentence.text), width - 2)]
        notes = [Span(f" {line}") for line in textwrap.wrap(safe(note), width - 2)]
        spans = spans[: max(height - 1 - len(notes), 1)] + notes
        if len(spans) >= height:
            spans[height - 2] = spans[height - 2]._replace(text=spans[height - 2].text[: width - 2] + "…")
        title = Span(f" Event {one.seq:,}{f', by {one.actor}' if one.actor else ''} ", "dim")
        rule = [Span("─", "faint"), title, Span("─" * max(width - len(title.text) - 2, 0), "faint")]
        return [TextLine(fit(rule, width)), *(TextLine(fit(span, width)) for span in spans)]


def words_for(one: Happening, source: Source) -> Sentence:
    name_of = source.names_at(one.seq)
    if not isinstance(one.event, events.Refused):
        return tell(one.event, name_of, one.before, zone=source.view.rules.zone, serial=one.shared_id)
    item = f"{one.item} #{one.serial}" if one.shared_id and one.serial is not None else one.item
    # An id that nobody had then must not take the name of whoever has it later.
    named = [item, one.agent if one.event.code == "unknown" else name_of(one.agent), one.queue]
    asked = f"{(one.do or 'a command').replace('_', ' ')} {' → '.join(filter(None, named))}"
    return Sentence(f"Refused: {clip(asked.strip(), 120)}: {one.event.message}", "bad")


def _queue(one: Happening) -> Span:
    return Span(one.queue or one.from_queue or "", "dim")


def _who(one: Happening) -> list[Span]:
    return [Span("* " if one.note else "", "warn"), Span(one.actor or "", "strong")]

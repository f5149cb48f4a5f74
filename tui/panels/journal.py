"""What a search of the journal has found so far, newest first, under a heading for each day."""

import textwrap
from collections.abc import Hashable, Mapping, Sequence
from itertools import groupby

from ...data.store.search import Happening
from ...engine.state import Agent
from ...engine.times import to_datetime
from ...engine.wording import clip
from ..source import Source
from ..text import safe
from ..widgets.columns import Column
from ..widgets.painted import Line, Painted
from ..widgets.rows import Group, Rows
from ..widgets.spans import Span, fit
from ..words import Told, agent_name, tell
from .base import Panel

_MOST_NOTE_CHARS = 2000


class JournalPanel(Panel[Happening]):
    FILTERS = False

    def __init__(self, source: Source, *, id: str | None = None) -> None:
        super().__init__(source, id=id)
        self.found: list[Happening] = []
        self.heading = self.excuse = ""
        self._days: list[Group] = []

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
            self._days.append(Group(name, start, len(self.found) - start))

    def make_columns(self) -> Sequence[Column[Happening]]:
        return [
            Column("Time", self._time, 8, sort=lambda one: one.seq),
            Column("Queue", _queue, 14, 16, drop=1, sort=lambda one: _queue(one).text.casefold()),
            Column(
                "What happened",
                lambda one: Span(*words_for(one, self.source.view.agents)),
                56,
                400,
                sort=lambda one: one.event["event"],
            ),
            Column("Who", _who, 12, 16, sort=lambda one: (not one.actor, one.actor or "")),
            Column("Note", lambda one: Span(clip(one.note or "", 200), "dim"), 24, 36, drop=2),
        ]

    def rows(self) -> Rows[Happening]:
        return Rows(self.found, self._days)

    def key(self, record: Happening) -> Hashable:
        return record.seq

    def edition(self) -> Hashable:
        return self.heading, len(self.found)

    def title(self) -> str:
        return self.heading

    def empty_text(self) -> str:
        return self.excuse

    def _time(self, one: Happening) -> Span:
        return Span(f"{to_datetime(one.at_ms, self.source.view.rules.zone):%H:%M:%S}", "dim")


class InFull(Painted):
    """The row under the cursor, with nothing cut off that fits."""

    DEFAULT_CSS = "InFull { height: 4; }"

    def __init__(self, journal: JournalPanel, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._journal = journal

    def paint(self) -> list[Line]:
        one, (width, height) = self._journal.selected, self.size
        if one is None or width < 10:
            return []
        told = words_for(one, self._journal.source.view.agents)
        note = f"Note: {clip(one.note, _MOST_NOTE_CHARS)}" if one.note else ""
        spans = [Span(f" {line}", told.tone) for line in textwrap.wrap(safe(told.text), width - 2)]
        notes = [Span(f" {line}") for line in textwrap.wrap(safe(note), width - 2)]
        spans = spans[: max(height - 1 - len(notes), 1)] + notes
        if len(spans) >= height:
            spans[height - 2] = spans[height - 2]._replace(text=spans[height - 2].text[: width - 2] + "…")
        title = Span(f" Event {one.seq:,}{f', by {one.actor}' if one.actor else ''} ", "dim")
        rule = [Span("─", "faint"), title, Span("─" * max(width - len(title.text) - 2, 0), "faint")]
        return [Line(fit(rule, width)), *(Line(fit(span, width)) for span in spans)]


def words_for(one: Happening, agents: Mapping[str, Agent]) -> Told:
    event = one.event
    if one.shared_id and "serial" in event:
        event = {**event, "item": f"{event['item']} #{event['serial']}"}
    if event["event"] != "refused":
        return tell(event, agents)
    named = [event.get("item"), agent_name(agents, event.get("agent")), event.get("queue")]
    asked = f"{event.get('do', 'a command').replace('_', ' ')} {' → '.join(filter(None, named))}"
    return Told(f"Refused: {clip(asked.strip(), 120)}: {event['message']}", "bad")


def _queue(one: Happening) -> Span:
    return Span(one.event.get("queue") or one.event.get("from_queue", ""), "dim")


def _who(one: Happening) -> list[Span]:
    return [Span("* " if one.note else "", "warn"), Span(one.actor or "", "strong")]

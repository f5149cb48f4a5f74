"""Everything about one item or agent, kept fresh while it is open."""

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from textual.app import ComposeResult

from ...data.errors import UserError
from ...engine.times import SECOND_MS
from ..context import Context
from ..inquiry import TIMELINE_LENGTH, Subject, explanation, keep_fresh, timeline
from ..palette import MOVING
from ..registry import action
from ..source import Source
from ..widgets.page import Page, Paragraph, Part
from ..widgets.spans import Span, Tone
from ..words import agent_name
from .base import Dialog
from .facts import explained_parts, facts, story

if TYPE_CHECKING:
    from ..app import FloorwalkerApp

_FAR = 10**6


class Details(Dialog[None]):
    DEFAULT_CSS = "Details > #frame { width: 150; height: 40; }"

    def __init__(self, source: Source, subject: Subject) -> None:
        name = f"Item {subject.item}" if subject.item else agent_name(source.view.agents, subject.agent)
        super().__init__(name if source.is_present else f"{name}, as it was")
        self.source, self._subject = source, subject
        self.page = Page(self._parts, id="details")
        self._explained = [_note("Explanation", "Reading…")]
        self._timeline = _note("Timeline", "Reading…")

    def compose_body(self) -> ComposeResult:
        yield self.page

    def on_mount(self) -> None:
        source = self.source
        self.run_worker(keep_fresh(lambda: (source.scope, source.now_ms // SECOND_MS), self._explain))
        self.run_worker(keep_fresh(lambda: (source.scope, source.feed[0].seq if source.feed else 0), self._recall))

    def _parts(self) -> list[Part]:
        if (record := self._subject.find(self.source.view)) is None:
            gone = "It has closed." if self._subject.item else "They have been removed from the floor."
            return [_note("Details", gone), self._timeline]
        return [Part("Details", facts(record, self.source)), *self._explained, self._timeline]

    async def _explain(self) -> None:
        try:
            if explained := await explanation(self.source, self._subject):
                self._explained = explained_parts(explained, self.source)
            elif not self.source.is_present:
                self._explained = [
                    _note("Explanation", "Not kept for the past. The timeline says why each offer was made.")
                ]
        except UserError as error:
            self._explained = [_note("Explanation", f"✗ {error}", "bad")]
        self._show()

    async def _recall(self) -> None:
        try:
            entries = await timeline(cast("FloorwalkerApp", self.app).source.floor, self.source, self._subject)
        except UserError as error:
            self._timeline = _note("Timeline", f"✗ {error}", "bad")
        else:
            cut = f": the last {TIMELINE_LENGTH} events" * (len(entries) == TIMELINE_LENGTH)
            self._timeline = Part(f"Timeline, newest first{cut}", story(entries, self.source))
        self._show()

    def _show(self) -> None:
        if self.is_attached:
            self.page.redraw()


def _note(heading: str, text: str, tone: Tone = "dim") -> Part:
    return Part(heading, [Paragraph(Span(text, tone))])


def _register(keys: str, label: str, help: str, move: Callable[[Page], None], bar: int | None = None) -> None:
    @action(keys, label, help, group=MOVING, screen=Details, bar=bar)
    def run(context: Context) -> None:
        if isinstance(context.screen, Details):
            move(context.screen.page)


_register("down j", "Down", "Next line", lambda page: page.move_by(1), 1)
_register("up k", "Up", "Previous line", lambda page: page.move_by(-1), 2)
_register("pagedown space", "Page", "Next page", lambda page: page.move_by(page.size.height - 1))
_register("pageup", "Page", "Previous page", lambda page: page.move_by(1 - page.size.height))
_register("home g", "Top", "First line", lambda page: page.move_by(-_FAR))
_register("end G", "End", "Last line", lambda page: page.move_by(_FAR))


def _is_stacked(context: Context) -> bool:
    return isinstance(context.screen, Details) and context.screen.page.is_stacked


@action("tab", "Timeline", "To the timeline, and back", group=MOVING, screen=Details, present=_is_stacked, bar=3)
def flip(context: Context) -> None:
    if isinstance(context.screen, Details):
        context.screen.page.flip()

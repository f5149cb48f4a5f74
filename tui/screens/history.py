"""Searching the journal, and the way into the past."""

from collections.abc import Awaitable, Callable
from functools import partial

from textual.app import ComposeResult

from ...data.history.past import Moment, Rewinder, read_past
from ...data.store.search import Happening, Search, find
from ...data.store.store import Store
from ...engine.times import to_datetime
from ..context import Context
from ..dialogs.looking import item_words, moment_form, search_form
from ..errand import Errand
from ..panels.journal import InFull, JournalPanel
from ..registry import action
from ..source import Source
from ..words import agent_name
from .base import MainScreen
from .past import PastScreen, PastSource, tell_if_later

PAGE_EVENTS = 200
_AHEAD_ROWS = 60
"""The next page is read when the cursor comes this near the end."""


class HistoryScreen(MainScreen, digit="8", title="History"):
    """The list stands still, so that a row can be read and chosen on a busy floor."""

    AUTO_FOCUS = "#journal"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.search = Search()
        self.journal = JournalPanel(source, id="journal")
        self.rebuilding = False
        self._errand = Errand(self, self.redraw)
        self._asked: Search | None = None
        self._edition = 0
        self._more = False

    def compose_body(self) -> ComposeResult:
        yield self.journal
        yield InFull(self.journal, id="in-full")

    def on_screen_suspend(self) -> None:
        """Whoever comes back from another tab wants the latest, unless they were reading further down."""
        if self.app.current_mode != self.tab_title and self.journal.cursor.index == 0:
            self._asked = None

    def look_for(self, search: Search) -> None:
        self.search, self._asked = search, None

    def draw(self) -> None:
        journal, errand = self.journal, self._errand
        wanted = self.search._replace(only=None if self.search.queue else self.source.only)
        if wanted != self._asked:
            self._asked, self._edition = wanted, self._edition + 1
            journal.start_again()
            errand.ask(partial(self._read_page, wanted, self._edition))
        elif self._more and not errand.busy and journal.cursor.index + _AHEAD_ROWS >= len(journal.found):
            errand.ask(partial(self._read_page, wanted, self._edition))
        journal.heading, journal.excuse = self._heading(), self._excuse()
        super().draw()

    async def _read_page(self, search: Search, edition: int) -> None:
        before = self.journal.found[-1].seq if self.journal.found else None
        self._more = False
        floor = Context(self.app, self).app.source.floor
        page = await read_past(floor, lambda store: store.run(find, search, before, PAGE_EVENTS))
        if edition == self._edition:
            self.journal.extend(page)
            self._more = len(page) == PAGE_EVENTS

    def _heading(self) -> str:
        if self.rebuilding:
            return "Rebuilding the floor as it stood…"
        if self._errand.failure and self.journal.found:
            return f"! {self._errand.failure}"
        search, view = self.search, self.source.view

        def time(word: str, at_ms: int | None) -> str:
            return "" if at_ms is None else f"{word} {(at := to_datetime(at_ms, view.rules.zone)).day} {at:%b %H:%M}"

        terms = [
            item_words(search),
            agent_name(view.agents, search.agent),
            f"in {search.queue}" if search.queue else "",
            f"by {search.actor}" if search.actor else "manual actions" * search.manual,
            time("from", search.from_ms),
            time("until", search.until_ms),
        ]
        extent = "searching…" if self._errand.busy else "the latest" if self._more else "all"
        if self._more and self.journal.sieve.column:
            extent = "sorted among the latest"
        return f"{', '.join(filter(None, terms)) or 'Everything'}: {extent}"

    def _excuse(self) -> str:
        if self._errand.busy or self._errand.failure:
            return "" if self._errand.busy else f"! {self._errand.failure}"
        if self.search == Search():
            return "Nothing has happened yet."
        exact = " An item's id must be whole, and in the right case." * bool(self.search.item)
        return f"Nothing matches.{exact} / changes the search, and Esc clears it."


def _screen(context: Context) -> HistoryScreen:
    assert isinstance(context.screen, HistoryScreen)
    return context.screen


async def _open_past(context: Context, reach: Callable[[Rewinder, Store], Awaitable[Moment]]) -> PastSource | None:
    screen, present, rewinder = _screen(context), context.app.source, Rewinder()
    if screen.rebuilding:
        return None
    screen.rebuilding = True
    screen.redraw()
    try:
        past = PastSource(present, rewinder, await read_past(present.floor, partial(reach, rewinder)))
    finally:
        screen.rebuilding = False
    if not screen.is_active:  # They did not wait.
        return None
    context.app.push_screen(PastScreen(past))
    return past


def _needs_row(context: Context) -> str | None:
    return None if context.chosen(Happening) else "Choose an event first."


_in_history = partial(action, group="History", screen=HistoryScreen)


@_in_history("enter", "Floor then", "Show the floor as it stood after this event", needs=_needs_row, bar=1)
async def show_floor_then(context: Context) -> None:
    (one,) = context.chosen(Happening)
    await _open_past(context, lambda rewinder, store: rewinder.after_event(store, one.seq))


@_in_history("/", "Search", "Search by item, agent, queue, time or who did it", bar=2)
async def search(context: Context) -> None:
    await context.ask(search_form(context.source, _screen(context).search, _screen(context).look_for))


@_in_history("@", "Time", "Show the floor as it stood at a time that you type", bar=3)
async def show_floor_at(context: Context) -> None:
    times_ms: list[int] = []
    await context.ask(moment_form(context.source, times_ms.append))
    if times_ms and (past := await _open_past(context, lambda rewinder, store: rewinder.at_time(store, times_ms[0]))):
        tell_if_later(context.app.notify, past, times_ms[0])


@_in_history("w", "Manual", "Show only what somebody did, or everything again", bar=4)
def only_manual(context: Context) -> None:
    screen = _screen(context)
    screen.look_for(screen.search._replace(manual=not screen.search.manual))


def _needs_item(context: Context) -> str | None:
    return None if any("item" in one.event for one in context.chosen(Happening)) else "Choose an item's event first."


@_in_history("l", "Item", "Show the whole life of this event's item", needs=_needs_item, bar=5)
def follow_item(context: Context) -> None:
    (one,) = context.chosen(Happening)
    _screen(context).look_for(Search(one.event["item"], one.event.get("serial") if one.shared_id else None))


@_in_history("r", "Refresh", "Search again, to take in what has happened since", bar=6)
def search_again(context: Context) -> None:
    _screen(context).look_for(_screen(context).search)


@_in_history("escape", "Clear", "Clear the search", present=lambda c: _screen(c).search != Search(), bar=7)
def clear_search(context: Context) -> None:
    _screen(context).look_for(Search())

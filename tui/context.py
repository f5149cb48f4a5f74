"""What an action may see and do."""

import asyncio
from collections.abc import Collection, Mapping
from typing import Any, Generic, cast

from textual.app import App
from textual.screen import Screen
from typing_extensions import TypeVar

from ..engine.model import EventRecord, Item, events
from .saving import save_file
from .source import LiveSource, Source
from .widgets.guards import ChoiceGuard, RepeatGuard
from .widgets.rowlist import RowList

T = TypeVar("T")
S = TypeVar("S", bound=Screen[Any], covariant=True, default=Screen[Any])


class SourceApp(App[None]):
    """What screens and actions may use of the app."""

    source: LiveSource
    repeat_guard: RepeatGuard

    def redraw(self) -> None:
        raise NotImplementedError

    def save_file(self, name: str, data: bytes) -> None:
        save_file(self, name, data)


def live_source(app: App[Any]) -> LiveSource:
    """The present, whatever moment the screen shows."""
    return cast(SourceApp, app).source


class Context(Generic[S]):
    """The screen, and the rows that were chosen on it, at the instant of a key press."""

    def __init__(self, app: App[Any], screen: S | None = None) -> None:
        self.app = cast(SourceApp, app)
        self.screen = screen or cast(S, app.screen)
        self.source: Source = getattr(self.screen, "source", self.app.source)
        self.view = self.source.view
        """The floor as the person saw it. `source.view` may be newer by the time an action goes on."""
        focused = self.screen.focused
        self.rows: RowList[Any] | None = focused if isinstance(focused, RowList) else None
        self._chosen = self.rows.chosen if self.rows else []
        lists = self.screen.walk_children(RowList)
        self._selected = {rows: rows.selected for rows in lists}
        self._guards_up = [guard for rows in lists for guard in rows.guards if guard.is_up]

    def selected_in(self, rows: RowList[T]) -> T | None:
        """The row under that list's cursor, whether or not it has the focus."""
        return self._selected.get(rows)

    def unseen(self, guards: Collection[ChoiceGuard]) -> str | None:
        """A warning, if one of those choices had only just changed."""
        return next((guard.warning for guard in self._guards_up if guard in guards), None)

    def chosen(self, kind: type[T]) -> list[T]:
        """The marked rows, or else the one under the cursor, if they are of that kind."""
        return [record for record in self._chosen if isinstance(record, kind)]

    async def ask(self, dialog: Screen[T | None]) -> T | None:
        answer: asyncio.Future[T | None] = asyncio.get_running_loop().create_future()
        self.app.push_screen(dialog, lambda value: None if answer.done() else answer.set_result(value))
        return await answer

    async def send(self, command: Mapping[str, Any]) -> list[EventRecord] | None:
        """The command's events; or None, once the person has been told why it was refused."""
        own = await self.source.send(command)
        if refused := refusal(own):
            self.tell_refusal(refused)
            return None
        return own

    def tell_refusal(self, refused: events.Refused) -> None:
        self.app.notify(refused.message, title="Not done", severity="warning")

    def unmark(self) -> None:
        if self.rows:
            self.rows.unmark()


def refusal(own: list[EventRecord]) -> events.Refused | None:
    return next((event for event in own if isinstance(event, events.Refused)), None)


def about(item: Item, holder: str | None = None) -> dict[str, Any]:
    """The fields that aim a command at an item as it was seen, so that it is refused if the item has moved on.

    `holder` says whose offer is meant, where it has several.
    """
    seen = {"serial": item.serial, "state": item.state, "queue": item.queue}
    return {"item": item.id, "expect": seen if item.agent is None else {**seen, "agent": holder or item.agent}}

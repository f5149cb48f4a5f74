"""What an action may see and do."""

import asyncio
from collections.abc import Awaitable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from textual.app import App
from textual.screen import Screen

from ..data.errors import UserError
from ..engine.state import Event, Item
from .registry import Action
from .source import Source
from .widgets.rowlist import RowList

if TYPE_CHECKING:
    from .app import FloorwalkerApp

T = TypeVar("T")


class Context:
    """The screen, and the rows that were chosen on it, at the instant of a key press."""

    def __init__(self, app: App[Any], screen: Screen[Any] | None = None) -> None:
        self.app = cast("FloorwalkerApp", app)
        self.screen = screen or app.screen
        self.source: Source = getattr(self.screen, "source", self.app.source)
        self.view = self.source.view
        """As it was seen. The source's moves on."""
        focused = self.screen.focused
        self.rows: RowList[Any] | None = focused if isinstance(focused, RowList) else None
        self._chosen = self.rows.chosen if self.rows else []

    def chosen(self, kind: type[T]) -> list[T]:
        """The marked rows, or else the one under the cursor, if they are of that kind."""
        return [record for record in self._chosen if isinstance(record, kind)]

    def perform(self, action: Action) -> None:
        if reason := action.why_not(self):
            self.app.notify(reason, severity="warning")
            return
        if (rest := action.run(self)) is not None:
            # Never exclusive: cancelling a command that is being committed would hide its outcome.
            self.app.run_worker(self._finish(rest))
        self.app.redraw()

    async def _finish(self, rest: Awaitable[None]) -> None:
        try:
            await rest
        except UserError as error:
            self.app.notify(str(error), severity="error")
        self.app.redraw()

    async def ask(self, dialog: Screen[T | None]) -> T | None:
        answer: asyncio.Future[T | None] = asyncio.get_running_loop().create_future()
        self.app.push_screen(dialog, lambda value: None if answer.done() else answer.set_result(value))
        return await answer

    async def send(self, command: Mapping[str, Any]) -> list[Event] | None:
        """The command's events; or None, once the person has been told why it was refused."""
        events = await self.source.send(command)
        if refused := refusal(events):
            self.tell_refusal(refused)
            return None
        return events

    def tell_refusal(self, refused: Event) -> None:
        self.app.notify(refused["message"], title="Not done", severity="warning")

    def unmark(self) -> None:
        if self.rows:
            self.rows.unmark()


def refusal(events: list[Event]) -> Event | None:
    return next((event for event in events if event["event"] == "refused"), None)


def about(item: Item) -> dict[str, Any]:
    """The fields that aim a command at an item as it was seen, so that it is refused if the item has moved on."""
    seen = {"serial": item.serial, "state": item.state, "queue": item.queue}
    return {"item": item.id, "expect": seen if item.agent is None else {**seen, "agent": item.agent}}

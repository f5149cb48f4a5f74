"""Wires a floor to the screens, and the keys to the actions."""

from contextlib import ExitStack
from typing import Any, ClassVar

from textual import events
from textual.app import App
from textual.binding import Binding, BindingType

from ..data.demo.player import Player
from ..data.errors import UserError
from ..data.live.floor import Floor
from . import actions, screens
from .context import Context
from .dialogs.base import Dialog
from .dialogs.confirm import Confirm
from .heap import settled_heap
from .keys import press, take_key
from .palette import ActionProvider
from .registry import discover
from .screens.base import MAIN_SCREENS, SourceScreen
from .source import LiveSource
from .text import plain
from .themes import DARK, LIGHT
from .widgets.painted import Painted

FRAME_S = 0.1
"""However fast events come, the screen is drawn at most this often, and at once after an action."""

discover(screens, actions)


class FloorwalkerApp(App[None]):
    """The dashboard. Whoever makes it opens and closes the floor."""

    TITLE = "Floorwalker"
    COMMANDS: ClassVar = {ActionProvider}
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", show=False)]
    CSS = "Toast { width: auto; max-width: 60; padding: 0 1; }"

    def __init__(self, floor: Floor, player: Player | None = None) -> None:
        super().__init__()
        self.source = self.make_source(floor, player)
        self._while_open = ExitStack()
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self.theme = DARK.name

    async def on_mount(self) -> None:
        self._while_open.enter_context(settled_heap())
        self._while_open.callback(self.source.follow())
        try:
            await self._restore_preferences()
            await self.source.recall()
        except UserError as error:
            self.notify(str(error), title="Earlier events could not be read", severity="error")
        await self.open_screens()
        self.set_interval(FRAME_S, lambda: self.redraw(only_news=True))
        if self.source.player:
            self.run_worker(self._play(self.source.player))

    def make_source(self, floor: Floor, player: Player | None) -> LiveSource:
        return LiveSource(floor, player)

    async def open_screens(self) -> None:
        for tab in MAIN_SCREENS.values():
            self.add_mode(tab.title, tab.maker(self.source))
        await self.switch_mode(MAIN_SCREENS[min(MAIN_SCREENS)].title)

    async def _restore_preferences(self) -> None:
        preferences = self.source.preferences
        await preferences.load(
            self.source.floor, lambda why: self.notify(why, title="Not remembered", severity="error")
        )
        if preferences.get("theme") == "light":
            self.theme = LIGHT.name
        if isinstance(queues := preferences.get("queues"), list):
            self.source.narrow([name for name in self.source.view.queues if name in queues] or None)

    def on_unmount(self) -> None:
        self._while_open.close()

    async def _play(self, player: Player) -> None:
        try:
            await player.play()
        except UserError as error:
            self.notify(str(error), title="The demo has stopped", severity="error", timeout=60)

    def redraw(self, *, only_news: bool = False) -> None:
        news = not only_news
        for screen in self.screen_stack:
            if isinstance(screen, SourceScreen) and screen.is_current:
                news = screen.redraw(only_news=only_news)
            elif isinstance(screen, Dialog) and news:
                screen.draw()
        if not any(isinstance(s, SourceScreen) and s.is_current and s.source is self.source for s in self.screen_stack):
            self.source.catch_up()  # The bell rings for the present even while the past is on show.
        if self.source.should_ring():
            self.bell()

    async def on_event(self, event: events.Event) -> None:
        # Taken here, keys act in the order typed. Bubbling up from widgets, a later one could overtake.
        if isinstance(event, events.Key) and not event.is_forwarded and await take_key(self, event):
            return
        await super().on_event(event)

    async def action_quit(self) -> None:
        losses = [loss for objection in self.source.objections if (loss := objection())]
        if not losses:
            self.exit()
        elif not self.screen.has_class("quitting"):
            question = Confirm("Quit", "\n".join([*losses, "Quit all the same?"])).add_class("quitting")
            self.push_screen(question, lambda agreed: self.exit() if agreed else None)

    def on_painted_pressed(self, message: Painted.Pressed) -> None:
        press(Context(self), message.key)

    def notify(self, message: str, *, title: str = "", **options: Any) -> None:
        """Notices quote users' text, so none is read as markup."""
        super().notify(plain(message).plain, title=plain(title).plain, **{**options, "markup": False})

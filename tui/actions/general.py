"""Help, going back, the theme and quitting."""

from ..context import Context
from ..dialogs.base import Dialog
from ..dialogs.help import KeyList
from ..dialogs.picker import Picker
from ..palette import MOVING
from ..registry import action
from ..screens.base import SourceScreen
from ..themes import DARK, LIGHT


@action("?", "Help", "List the keys of this screen", group="General", screen=SourceScreen, bar=90)
async def show_help(context: Context) -> None:
    chosen = await context.ask(Picker("Keys", KeyList(context), width=96))
    if chosen is not None and chosen.run is not show_help:
        context.perform(chosen)


@action(": ctrl+p", "Commands", "Search all commands by name", group="General", screen=SourceScreen)
def show_palette(context: Context) -> None:
    context.app.action_command_palette()


@action("t", "Theme", "Switch between the dark and light themes", group="General", screen=SourceScreen)
def switch_theme(context: Context) -> None:
    light = context.app.current_theme.dark
    context.app.theme = (LIGHT if light else DARK).name
    context.app.source.preferences.set("theme", "light" if light else "dark")


@action("q", "Quit", "Quit", group="General", screen=SourceScreen, bar=99)
async def quit_app(context: Context) -> None:
    await context.app.action_quit()


@action("escape", "Back", "Go back", group=MOVING, screen=Dialog, bar=99)
@action("escape", "Back", "Clear the filter, the marks or the zoom", group=MOVING, screen=SourceScreen)
def go_back(context: Context) -> None:
    rows, screen = context.rows, context.screen
    if rows and rows.sieve.text:
        rows.sieve.text = ""
    elif rows and rows.marks:
        rows.unmark()
    elif screen.maximized:
        screen.minimize()
    elif isinstance(screen, Dialog):
        screen.answer(None)
    elif len(context.app.screen_stack) > 1:
        context.app.pop_screen()

"""Help, going back, the theme and quitting."""

from ..context import Context
from ..dialogs.base import Dialog
from ..dialogs.help import key_picker
from ..registry import MOVING, ActionGroup
from ..screens.base import SourceScreen
from ..themes import DARK, LIGHT

GENERAL = ActionGroup("General", SourceScreen)


@GENERAL.action("?", "Help", "List the keys of this screen", bar=90)
async def show_help(context: Context) -> None:
    chosen = await context.ask(key_picker(context))
    if chosen is not None and chosen.run is not show_help:
        chosen.perform(context)


@GENERAL.action(": ctrl+p", "Commands", "Search all commands by name")
def show_palette(context: Context) -> None:
    context.app.action_command_palette()


@GENERAL.action("t", "Theme", "Switch between the dark and light themes")
def switch_theme(context: Context) -> None:
    light = context.app.current_theme.dark
    context.app.theme = (LIGHT if light else DARK).name
    context.app.source.preferences.set("theme", "light" if light else "dark")


@GENERAL.action("q", "Quit", "Quit", bar=99)
async def quit_app(context: Context) -> None:
    await context.app.action_quit()


def go_back(context: Context) -> None:
    rows, screen = context.rows, context.screen
    if rows and rows.sort_filter.text:
        rows.sort_filter.text = ""
    elif rows and rows.marks:
        rows.unmark()
        rows.take_choice()
    elif screen.maximized:
        screen.minimize()
    elif isinstance(screen, Dialog):
        screen.answer(None)
    elif len(context.app.screen_stack) > 1:
        context.app.pop_screen()


ActionGroup(MOVING, SourceScreen).action("escape", "Back", "Clear the filter, the marks or the zoom")(go_back)
ActionGroup(MOVING, Dialog).action("escape", "Back", "Go back", bar=99)(go_back)

"""The keys of every list."""

from collections.abc import Callable
from typing import Any

from ..context import Context
from ..dialogs.picker import Choice, Menu, Picker
from ..palette import MOVING
from ..registry import action
from ..screens.base import MainScreen, SourceScreen
from ..widgets.columns import Column
from ..widgets.cursor import Cursor

_WITH_LISTS = (SourceScreen, Picker)
_MOVES: list[tuple[str, str, Callable[[Cursor[Any]], int]]] = [
    ("down j", "Next row (or j)", lambda cursor: cursor.index + 1),
    ("up k", "Previous row (or k)", lambda cursor: cursor.index - 1),
    ("pagedown", "Next page", lambda cursor: cursor.index + cursor.height),
    ("pageup", "Previous page", lambda cursor: cursor.index - cursor.height),
    ("home g", "First row (or g)", lambda cursor: 0),
    ("end G", "Last row (or G)", lambda cursor: len(cursor.rows) - 1),
]


def _in_list(context: Context) -> bool:
    return context.rows is not None


def _register_move(keys: str, help: str, target: Callable[[Cursor[Any]], int]) -> None:
    @action(keys, help, help, group=MOVING, screen=_WITH_LISTS, present=_in_list)
    def move(context: Context) -> None:
        if context.rows:
            context.rows.move_to(target(context.rows.cursor))


for _move in _MOVES:
    _register_move(*_move)


@action("tab right", "Panel", "Next panel", group=MOVING, screen=SourceScreen, present=_in_list, bar=60)
def next_panel(context: Context) -> None:
    context.screen.focus_next()


@action("shift+tab left", "Panel", "Previous panel", group=MOVING, screen=SourceScreen, present=_in_list)
def previous_panel(context: Context) -> None:
    context.screen.focus_previous()


def _filters(context: Context) -> bool:
    return context.rows is not None and context.rows.FILTERS


@action("/", "Filter", "Filter this list", group="Lists", screen=_WITH_LISTS, present=_filters, bar=70)
def start_filter(context: Context) -> None:
    if context.rows:
        context.rows.typing = True


def _sortable(context: Context) -> list[Column[Any]]:
    return [column for column in context.rows.columns if column.sort] if context.rows else []


@action(
    "s",
    "Sort",
    "Sort this list by a column",
    group="Lists",
    screen=MainScreen,
    needs=lambda context: None if _sortable(context) else "This list has only one order.",
    bar=71,
)
async def sort(context: Context) -> None:
    columns = [None, *_sortable(context)]
    choices = [Choice(c, c.title if c else "Its own order", str(n) if n < 10 else "") for n, c in enumerate(columns)]
    if (rows := context.rows) and (choice := await context.ask(Menu("Sort", "The same again reverses", choices))):
        rows.sort_by(choice.value, descending=choice.value is rows.sieve.column and not rows.sieve.descending)


@action(
    "space",
    "Mark",
    "Mark a row, to act on several",
    group="Lists",
    screen=MainScreen,
    needs=lambda context: None if context.rows and context.rows.MARKS else "Only items and agents can be marked.",
    bar=72,
)
def mark(context: Context) -> None:
    if context.rows:
        context.rows.toggle_mark()


@action("z", "Zoom", "Give this panel the whole screen", group="Lists", screen=MainScreen, present=_in_list, bar=73)
def zoom(context: Context) -> None:
    if context.screen.maximized:
        context.screen.minimize()
    elif context.rows:
        context.screen.maximize(context.rows, container=False)

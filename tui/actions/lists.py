"""The keys of every list."""

from collections.abc import Callable
from typing import Any

from textual.screen import Screen
from textual.widget import Widget

from ..context import Context
from ..dialogs.picker import Choice, Menu, Picker
from ..registry import MOVING, ActionGroup
from ..screens.base import MainScreen, SourceScreen
from ..widgets.columns import Column
from ..widgets.rowlist import RowList
from ..widgets.rows import Cursor

MOVE = ActionGroup(MOVING, SourceScreen)
LISTS = ActionGroup("Lists", MainScreen)
_WITH_LISTS: tuple[type[Screen[Any]], ...] = (SourceScreen, Picker)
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
    @ActionGroup(MOVING, _WITH_LISTS).action(keys, help, help, present=_in_list)
    def move(context: Context) -> None:
        if context.rows:
            context.rows.move_to(target(context.rows.cursor))


for _move in _MOVES:
    _register_move(*_move)


def _arrive(panel: Widget | None) -> None:
    if isinstance(panel, RowList):
        panel.take_choice()


@MOVE.action("tab right", "Panel", "Next panel", present=_in_list, bar=60)
def next_panel(context: Context) -> None:
    _arrive(context.screen.focus_next())


@MOVE.action("shift+tab left", "Panel", "Previous panel", present=_in_list)
def previous_panel(context: Context) -> None:
    _arrive(context.screen.focus_previous())


def _filters(context: Context) -> bool:
    return context.rows is not None and context.rows.FILTERS


@ActionGroup("Lists", _WITH_LISTS).action("/", "Filter", "Filter this list", present=_filters, bar=70)
def start_filter(context: Context) -> None:
    if context.rows:
        context.rows.typing = True


def _sortable(context: Context) -> list[Column[Any]]:
    return [column for column in context.rows.present_columns if column.sort] if context.rows else []


def _needs_order(context: Context) -> str | None:
    return None if _sortable(context) else "This list has only one order."


@LISTS.action("s", "Sort", "Sort this list by a column", needs=_needs_order, bar=71)
async def sort(context: Context) -> None:
    columns = [None, *_sortable(context)]
    choices = [Choice(c, c.title if c else "Its own order", str(n) if n < 10 else "") for n, c in enumerate(columns)]
    if (rows := context.rows) and (choice := await context.ask(Menu("Sort", "The same again reverses", choices))):
        rows.sort_by(
            choice.value, descending=choice.value is rows.sort_filter.column and not rows.sort_filter.descending
        )


def _needs_marks(context: Context) -> str | None:
    return None if context.rows and context.rows.MARKS else "Only items and agents can be marked."


@LISTS.action("space", "Mark", "Mark a row, to act on several", needs=_needs_marks, bar=72)
def mark(context: Context) -> None:
    if context.rows:
        context.rows.toggle_mark()


@LISTS.action("z", "Zoom", "Give this panel the whole screen", present=_in_list, bar=73)
def zoom(context: Context) -> None:
    if context.screen.maximized:
        context.screen.minimize()
    elif context.rows:
        context.screen.maximize(context.rows, container=False)

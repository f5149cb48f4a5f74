"""The keys of one screen, as a list from which each can be run."""

from collections.abc import Hashable, Sequence
from itertools import groupby

from ..context import Context
from ..palette import MOVING
from ..registry import Action, actions_for
from ..widgets.columns import Column
from ..widgets.rowlist import RowList
from ..widgets.rows import Group, Rows
from ..widgets.spans import Cell, Span

_LAST = ["Screens", "Lists", MOVING, "General"]


class KeyList(RowList[Action]):
    TITLE = "Enter or a click runs one"
    HEADINGS = False
    CLICKS_TO_ENTER = 1

    def __init__(self, context: Context) -> None:
        super().__init__()
        actions = actions_for(context)
        actions.sort(key=lambda a: (_LAST.index(a.group) if a.group in _LAST else -1, a.group))
        groups: list[Group] = []
        for name, members in groupby(actions, lambda action: action.group):
            groups.append(Group(name, sum(group.size for group in groups), len(list(members))))
        self._rows = Rows(actions, groups)
        self._reasons = {action: action.why_not(context) for action in actions}

    def make_columns(self) -> Sequence[Column[Action]]:
        return [
            Column("Key", lambda action: Span(action.key_name, "accent"), 9),
            Column("Does", self._does, 20, 200),
        ]

    def rows(self) -> Rows[Action]:
        return self._rows

    def key(self, record: Action) -> Hashable:
        return record

    def _does(self, action: Action) -> Cell:
        reason = self._reasons[action]
        return [Span(action.help), Span(f"  {reason}" if reason else "", "dim")]

"""The actions of one screen, in the help and in Textual's command palette."""

from functools import partial
from typing import Any

from textual.command import DiscoveryHit, Hit, Hits, Provider
from textual.screen import Screen
from textual.style import Style

from ..context import Context
from ..registry import MOVING, Action, actions_for
from ..text import plain
from ..widgets.columns import Column
from ..widgets.rows import Rows, sections_of
from ..widgets.spans import Span
from .picker import ClickList, Picker

_LAST = ["Screens", "Lists", MOVING, "General"]


def key_picker(context: Context) -> Picker[Action]:
    actions = sorted(actions_for(context), key=lambda a: (_LAST.index(a.group) if a.group in _LAST else -1, a.group))
    notes = {action: f"  {reason}" if (reason := action.why_not(context)) else "" for action in actions}
    keys = ClickList(
        "Enter or a click runs one",
        Rows(actions, sections_of(action.group for action in actions)),
        Column("Key", lambda action: Span(action.key_name, "accent"), 9),
        Column("Does", lambda action: [Span(action.help), Span(notes[action], "dim")], 20, 200),
    )
    return Picker("Keys", keys, width=96)


class ActionProvider(Provider):
    def __init__(self, screen: Screen[Any], match_style: Style | None = None) -> None:
        super().__init__(screen, match_style)
        # Taken once, so that a command acts on the row that was chosen when the palette opened.
        self._context = Context(self.app, self.screen)
        reasons = {a: a.why_not(self._context) for a in actions_for(self._context) if a.group != MOVING}
        self._usable = {action for action, reason in reasons.items() if reason is None}
        self._notes = {a: reason or (f"Key: {a.key_name}" if a.keys else "") for a, reason in reasons.items()}

    async def discover(self) -> Hits:
        for action in sorted(self._notes, key=lambda action: action not in self._usable):
            run = partial(action.perform, self._context)
            yield DiscoveryHit(plain(action.help), run, text=action.help, help=self._notes[action])

    async def search(self, query: str) -> Hits:
        """An action's very name comes first even if it cannot run, so that Enter says why and runs no other."""
        matcher, typed = self.matcher(query), query.strip().casefold()
        for action, note in self._notes.items():
            label = action.label.casefold()
            if (likeness := matcher.match(action.help)) or label.startswith(typed):
                rank = 4 * (label == typed) + 2 * (action in self._usable) + label.startswith(typed)
                score = (rank + likeness / (likeness + 1)) / 8
                run = partial(action.perform, self._context)
                yield Hit(score, matcher.highlight(action.help), run, text=action.help, help=note)

"""The actions of one screen, in the help and in Textual's command palette."""

from collections.abc import Callable, Iterator
from functools import partial

from textual.command import DiscoveryHit, Hit, Hits, Provider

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
    def _commands(self) -> Iterator[tuple[str, str, Callable[[], None]]]:
        context = Context(self.app, self.screen)
        for action in actions_for(context):
            if action.group != MOVING:
                note = action.why_not(context) or (f"Key: {action.key_name}" if action.keys else "")
                yield action.help, note, partial(action.perform, context)

    async def discover(self) -> Hits:
        for name, note, run in self._commands():
            yield DiscoveryHit(plain(name), run, text=name, help=note)

    async def search(self, query: str) -> Hits:
        matcher = self.matcher(query)
        for name, note, run in self._commands():
            if score := matcher.match(name):
                yield Hit(score, matcher.highlight(name), run, text=name, help=note)

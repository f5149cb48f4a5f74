"""The registry's actions, in Textual's command palette."""

from collections.abc import Callable, Iterator
from functools import partial

from textual.command import DiscoveryHit, Hit, Hits, Provider

from .context import Context
from .registry import actions_for
from .text import plain

MOVING = "Moving about"
"""The group whose actions make sense only as keys."""


class ActionProvider(Provider):
    def _offers(self) -> Iterator[tuple[str, str, Callable[[], None]]]:
        context = Context(self.app, self.screen)
        for action in actions_for(context):
            if action.group != MOVING:
                note = action.why_not(context) or (f"Key: {action.key_name}" if action.keys else "")
                yield action.help, note, partial(context.perform, action)

    async def discover(self) -> Hits:
        for name, note, run in self._offers():
            yield DiscoveryHit(plain(name), run, text=name, help=note)

    async def search(self, query: str) -> Hits:
        matcher = self.matcher(query)
        for name, note, run in self._offers():
            if score := matcher.match(name):
                yield Hit(score, matcher.highlight(name), run, text=name, help=note)

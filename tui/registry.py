"""The one list of actions behind the keys, the key bar, the help and the command palette."""

import importlib
import pkgutil
from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass
from types import ModuleType
from typing import Any, Generic

from textual.screen import Screen

from ..data.errors import UserError
from .context import Context, S
from .widgets.guards import ChoiceGuard

Run = Callable[[Context[S]], Awaitable[None] | None]
Needs = Callable[[Context[S]], str | None]
Guards = Callable[[Context[S]], Collection[ChoiceGuard]]

MOVING = "Moving about"
"""The group whose actions make sense only as keys."""
_KEY_NAMES = {"escape": "Esc", "pageup": "PgUp", "pagedown": "PgDn", "up": "↑", "down": "↓", "shift+tab": "Shift+Tab"}


@dataclass(frozen=True)
class Action:
    keys: tuple[str, ...]
    """Characters, or Textual's names for other keys. Digits are kept for the main screens."""
    label: str
    help: str
    run: Run[Any]
    group: str
    """Its heading in the help."""
    screen: type[Screen[Any]] | tuple[type[Screen[Any]], ...]
    present: Callable[[Context[Any]], object] | None
    """A false answer hides it altogether, as the demo's keys are on a real floor."""
    needs: Needs[Any] | None
    """Says what is missing. This runs at every frame, so it must be cheap."""
    changes: bool
    """It sends commands, so a read-only floor and the past refuse it."""
    bar: int | None
    """Its place in the key bar; None keeps it out. From 90 up it stays at the right, and is never dropped."""
    guards: Guards[Any] | None
    """Of the choices that it acts on. It is refused just after one has changed by itself, and on a double tap."""

    @property
    def key_name(self) -> str:
        key = self.keys[0] if self.keys else ""
        return _KEY_NAMES.get(key, key.title() if len(key) > 1 else key)

    def why_not(self, context: Context) -> str | None:
        if self.changes and context.source.locked:
            return context.source.locked
        return self.needs(context) if self.needs else None

    def _too_soon(self, context: Context, repeated: bool) -> str | None:
        if self.guards is None:
            return None
        twice = f"{self.key_name} came twice in a moment, and counted once." if repeated else None
        return twice or context.unseen(self.guards(context))

    def perform(self, context: Context, *, repeated: bool = False) -> None:
        if reason := self.why_not(context) or self._too_soon(context, repeated):
            context.app.notify(reason, severity="warning")
            return
        if (rest := self.run(context)) is not None:
            # Never exclusive: cancelling a command that is being committed would hide its outcome.
            context.app.run_worker(_finish(context, rest))
        context.app.redraw()


async def _finish(context: Context, rest: Awaitable[None]) -> None:
    try:
        await rest
    except UserError as error:
        context.app.notify(str(error), severity="error")
    context.app.redraw()


_ACTIONS: list[Action] = []


@dataclass(frozen=True)
class ActionGroup(Generic[S]):
    """Actions that share a heading in the help, and a kind of screen."""

    name: str
    screen: type[S] | tuple[type[S], ...]
    changes: bool = False

    def action(
        self,
        keys: str,
        label: str,
        help: str,
        *,
        present: Callable[[Context[S]], object] | None = None,
        needs: Needs[S] | None = None,
        changes: bool = False,
        bar: int | None = None,
        guards: Guards[S] | None = None,
    ) -> Callable[[Run[S]], Run[S]]:
        """Register a function, plain or async. `keys` are separated by spaces; see `Action` for the rest."""
        bound, changes = tuple(keys.split()), changes or self.changes

        def register(run: Run[S]) -> Run[S]:
            _ACTIONS.append(
                Action(bound, label, help, run, self.name, self.screen, present, needs, changes, bar, guards)
            )
            return run

        return register


def chosen_rows(context: Context) -> Collection[ChoiceGuard]:
    """The `guards` of an action on the rows that are chosen in the focused list."""
    return [context.rows.guard] if context.rows else []


def needs_chosen(kind: type, otherwise: str) -> Needs:
    return lambda context: None if context.chosen(kind) else otherwise


def edits_one(kind: type) -> Needs:
    otherwise = f"Edit one {kind.__name__.lower()} at a time. Esc clears the marks."
    return lambda context: otherwise if len(context.chosen(kind)) > 1 else None


def actions_for(context: Context) -> list[Action]:
    """Those that belong on the present screen, whether or not they can run now."""
    return [
        action
        for action in _ACTIONS
        if isinstance(context.screen, action.screen) and (action.present is None or action.present(context))
    ]


def press(context: Context, key: str) -> bool:
    """Says whether any action has that key. Actions may share one: the first that can run has it."""
    repeated = context.app.repeat_guard.repeats(key)
    if bound := [action for action in actions_for(context) if key in action.keys]:
        min(bound, key=lambda action: action.why_not(context) is not None).perform(context, repeated=repeated)
    return bool(bound)


def discover(*packages: ModuleType) -> None:
    for package in packages:
        for module in pkgutil.iter_modules(package.__path__):
            importlib.import_module(f"{package.__name__}.{module.name}")

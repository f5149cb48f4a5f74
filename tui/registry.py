"""The one list of actions behind the keys, the key bar, the help and the command palette."""

import importlib
import pkgutil
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, Any

from textual.screen import Screen

if TYPE_CHECKING:
    from .context import Context

Run = Callable[["Context"], Awaitable[None] | None]

_KEY_NAMES = {"escape": "Esc", "pageup": "PgUp", "pagedown": "PgDn", "up": "↑", "down": "↓", "shift+tab": "Shift+Tab"}


@dataclass(frozen=True, kw_only=True)
class Action:
    keys: tuple[str, ...]
    """Characters, or Textual's names for other keys. Digits are kept for the main screens."""
    label: str
    help: str
    run: Run
    group: str
    """Its heading in the help."""
    screen: type[Screen[Any]] | tuple[type[Screen[Any]], ...]
    present: Callable[["Context"], bool] | None = None
    """False hides it altogether, as the demo's keys are on a real floor."""
    needs: Callable[["Context"], str | None] | None = None
    """Says what is missing. This runs at every frame, so it must be cheap."""
    changes: bool = False
    """It sends commands, so a read-only floor and the past refuse it."""
    bar: int | None = None
    """Its place in the key bar; None keeps it out. From 90 up it stays at the right, and is never dropped."""

    @property
    def key_name(self) -> str:
        key = self.keys[0] if self.keys else ""
        return _KEY_NAMES.get(key, key.title() if len(key) > 1 else key)

    def why_not(self, context: "Context") -> str | None:
        if self.changes and context.source.locked:
            return context.source.locked
        return self.needs(context) if self.needs else None


_ACTIONS: list[Action] = []


def action(
    keys: str,
    label: str,
    help: str,
    *,
    group: str,
    screen: type[Screen[Any]] | tuple[type[Screen[Any]], ...],
    present: Callable[["Context"], bool] | None = None,
    needs: Callable[["Context"], str | None] | None = None,
    changes: bool = False,
    bar: int | None = None,
) -> Callable[[Run], Run]:
    """Register a function, plain or async, as an action. `keys` are separated by spaces; see `Action` for the rest."""

    def register(run: Run) -> Run:
        _ACTIONS.append(
            Action(
                keys=tuple(keys.split()),
                label=label,
                help=help,
                run=run,
                group=group,
                screen=screen,
                present=present,
                needs=needs,
                changes=changes,
                bar=bar,
            )
        )
        return run

    return register


def actions_for(context: "Context") -> list[Action]:
    """Those that belong on the present screen, whether or not they can run now."""
    return [
        action
        for action in _ACTIONS
        if isinstance(context.screen, action.screen) and (action.present is None or action.present(context))
    ]


def action_for(context: "Context", key: str) -> Action | None:
    """Actions may share a key: the first that can run has it."""
    bound = [action for action in actions_for(context) if key in action.keys]
    return min(bound, key=lambda action: action.why_not(context) is not None, default=None)


def discover(*packages: ModuleType) -> None:
    for package in packages:
        for module in pkgutil.iter_modules(package.__path__):
            importlib.import_module(f"{package.__name__}.{module.name}")

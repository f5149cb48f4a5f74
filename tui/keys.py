"""From a key to its action."""

import asyncio
from typing import Any

from textual import events
from textual.app import App

from .context import Context
from .registry import action_for

_OPENING_S = 0.005
_OPENING_TRIES = 100


def press(context: Context, key: str) -> bool:
    if (action := action_for(context, key)) is None:
        return False
    context.perform(action)
    return True


async def take_key(app: App[Any], event: events.Key) -> bool:
    """Act on a key, unless it is meant for a text box or means nothing here."""
    if not app.screen_stack:
        return True  # Typed while the app was closing.
    context = Context(app)
    character = event.character if event.is_printable else None
    if context.rows and context.rows.type_filter(event.key, character):
        context.app.redraw()
        return True
    if (focused := context.screen.focused) and focused.check_consume_key(event.key, character):
        return False
    if not press(context, character if character and character != " " else event.key):
        return False
    await _let_dialog_open(app, context)
    return True


async def _let_dialog_open(app: App[Any], context: Context) -> None:
    """A quick typist's next keys are meant for the dialog that this one opens."""
    for _ in range(3):
        await asyncio.sleep(0)
    for _ in range(_OPENING_TRIES):
        if not app.screen_stack or app.screen is context.screen or app.screen.focused:
            return
        await asyncio.sleep(_OPENING_S)

"""Pausing a queue, and narrowing the dashboard to some queues or teams."""

from ...engine.model import QueueView
from ..context import Context
from ..dialogs.mine import Mine
from ..dialogs.picker import Choice, Menu
from ..registry import ActionGroup, chosen_rows
from ..screens.base import MainScreen
from ..widgets.spans import Span

QUEUES = ActionGroup("Queues", MainScreen)


def _needs_queues(context: Context) -> str | None:
    return None if context.view.queues else "The rulebook has no queue."


def _needs_shown(context: Context) -> str | None:
    return None if context.source.scope.queues else "No queue is on show."


@QUEUES.action("m", "Mine", "Show only my queues or my teams", needs=_needs_queues, bar=47)
async def narrow(context: Context) -> None:
    dialog = Mine(context.source)
    if under_cursor := await context.ask(dialog):
        queues, teams = dialog.wanted("Queues", under_cursor), dialog.wanted("Teams", under_cursor)
        for source in (context.source, context.app.source):  # These differ while the past is on show.
            source.narrow(queues, teams)
        preferences = context.app.source.preferences
        preferences.set("queues", queues)
        if teams != preferences.get("teams"):
            preferences.set("teams", teams)


@QUEUES.action("H", "Hold", "Pause or resume a queue", needs=_needs_shown, changes=True, bar=46, guards=chosen_rows)
async def hold(context: Context) -> None:
    queue = next(iter(context.chosen(QueueView)), None) or await _ask_for_queue(context)
    if queue is None:
        return
    name = queue.rules.name
    if await context.send({"do": "resume" if queue.paused else "pause", "queue": name}) is not None:
        paused = f"{name} is paused: its items wait, and no new offers are made. H resumes it."
        context.app.notify(f"{name} is running again." if queue.paused else paused)


async def _ask_for_queue(context: Context) -> QueueView | None:
    choices = [
        Choice(queue, [Span("Resume ", "warn") if queue.paused else Span("Pause  ", "dim"), Span(queue.rules.name)])
        for queue in context.source.scope.queues
    ]
    choice = await context.ask(Menu("Hold", "Which queue?", choices))
    return choice.value if choice else None

"""Opening the details of whatever is under the cursor."""

from ...engine.state import Agent, Item
from ..context import Context
from ..dialogs.details import Details
from ..inquiry import Subject
from ..panels.attention import AttentionPanel
from ..panels.exhausted import ExhaustedPanel
from ..panels.feed import FeedPanel
from ..registry import action
from ..screens.base import MainScreen


def _subject(context: Context) -> Subject | None:
    rows = context.rows
    if rows is None or (record := rows.selected) is None:
        return None
    if isinstance(rows, FeedPanel):
        subject = Subject(*map(record.event.get, ("item", "serial", "agent")))
        return subject if any(subject) else None
    if isinstance(rows, AttentionPanel):
        record = record.subject
    if isinstance(record, Item):
        return Subject(record.id, record.serial)
    return Subject(agent=record.id) if isinstance(record, Agent) else None


def enter_assigns(context: Context) -> bool:
    return isinstance(context.rows, ExhaustedPanel) and not context.source.locked


def _needs_subject(context: Context) -> str | None:
    return None if _subject(context) else "Choose an item, an agent or an offer first."


_HELP = "Open the details, timeline and explanation"


@action("d", "Details", _HELP, group="Lists", screen=MainScreen, present=enter_assigns, needs=_needs_subject, bar=9)
@action(
    "enter d",
    "Details",
    _HELP,
    group="Lists",
    screen=MainScreen,
    present=lambda context: _subject(context) is not None and not enter_assigns(context),
    bar=5,
)
async def show_details(context: Context) -> None:
    if subject := _subject(context):
        await context.ask(Details(context.source, subject))

"""What needs a person now: the list, acknowledging its entries, and its bell."""

from textual.app import ComposeResult

from ..attention.alerts import Alert
from ..context import Context
from ..panels.attention import Advice, AttentionPanel
from ..registry import action
from .base import MainScreen


class AttentionScreen(MainScreen, digit="2", title="Attention"):
    def compose_body(self) -> ComposeResult:
        yield (panel := AttentionPanel(self.source, id="attention"))
        yield Advice(panel)


@action(
    "o",
    "Acknowledge",
    "Acknowledge an entry, or take that back",
    group="Attention",
    screen=AttentionScreen,
    needs=lambda context: None if context.chosen(Alert) else "Nothing needs attention.",
    bar=6,
)
def acknowledge(context: Context) -> None:
    attention, keys = context.source.attention, [alert.key for alert in context.chosen(Alert)]
    context.unmark()
    if attention.acknowledged.issuperset(keys):
        attention.forget(keys)
        return
    attention.acknowledge(keys)
    if rows := context.rows:
        # The cursor stays where it is, so that the next entry comes under it, and stops at the last new one.
        rows.cursor.record = None
        rows.cursor.index = min(rows.cursor.index, max(len(attention.open) - 1, 0))


@action("b", "Bell", "Turn the bell for new entries on or off", group="Attention", screen=AttentionScreen, bar=7)
def switch_bell(context: Context) -> None:
    attention = context.source.attention
    attention.bell = not attention.bell
    if attention.bell:
        context.app.bell()

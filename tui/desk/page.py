"""A page over the desk, from which an offer can still be answered."""

from functools import partial

from ..context import Context
from ..dialogs.details import PageDialog
from ..registry import ActionGroup, actions_for
from .source import DeskSource


class DeskPage(PageDialog):
    source: DeskSource


def _answer(key: str, context: Context[DeskPage]) -> None:
    desk = Context(context.app, context.app.screen_stack[0])
    context.screen.answer(None)
    for action in actions_for(desk):
        if key in action.keys:
            action.perform(desk)


_on_offer = partial(ActionGroup("Offers", DeskPage, changes=True).action, present=lambda c: c.screen.source.offers)
_on_offer("y", "Accept", "Go back, and accept the offer", bar=0)(partial(_answer, "y"))
_on_offer("n", "Reject", "Go back, and reject the offer", bar=0)(partial(_answer, "n"))

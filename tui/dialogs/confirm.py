"""Asking before something risky."""

from textual.app import ComposeResult
from textual.widgets import Static

from ..context import Context
from ..registry import action
from ..text import plain
from .base import Dialog


class Confirm(Dialog[bool]):
    """Only `y` agrees, so that an Enter too many cannot."""

    DEFAULT_CSS = "Confirm #question { padding: 1 1 2 1; }"

    def __init__(self, title: str, question: str) -> None:
        super().__init__(title)
        self._question = question

    def compose_body(self) -> ComposeResult:
        yield Static(plain(self._question), id="question")


@action("y", "Yes", "Go ahead", group="Questions", screen=Confirm, bar=1)
def agree(context: Context) -> None:
    if isinstance(context.screen, Confirm):
        context.screen.answer(True)


@action("n", "No", "Leave things as they are", group="Questions", screen=Confirm, bar=2)
def disagree(context: Context) -> None:
    if isinstance(context.screen, Confirm):
        context.screen.answer(False)

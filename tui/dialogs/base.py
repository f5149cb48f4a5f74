"""The frame that all dialogs share, and the simplest of them."""

from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Static

from ..panels.keybar import KeyBar
from ..registry import ActionGroup
from ..text import plain, safe
from ..widgets.text_widget import TextWidget

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    CLOSES_ON_OUTSIDE_CLICK: ClassVar[bool] = True

    def __init__(self, title: str) -> None:
        super().__init__()
        self._heading = title

    def compose(self) -> ComposeResult:
        with Vertical(id="frame") as frame:
            frame.border_title = plain(safe(self._heading))
            yield from self.compose_body()
            yield KeyBar()

    def compose_body(self) -> ComposeResult:
        raise NotImplementedError

    def answer(self, value: T | None) -> None:
        """Safe to call twice, as a double click does."""
        if self.is_active:
            self.dismiss(value)

    def draw(self) -> None:
        for widget in self.walk_children(TextWidget):
            widget.redraw()

    def on_descendant_focus(self) -> None:
        self.draw()

    def on_click(self, event: events.Click) -> None:
        if self.CLOSES_ON_OUTSIDE_CLICK and not self.query_one("#frame").region.contains_point(event.screen_offset):
            self.answer(None)


class Confirm(Dialog[bool]):
    """Only `y` agrees, so that an Enter too many cannot."""

    def __init__(self, title: str, question: str) -> None:
        super().__init__(title)
        self._question = question

    def compose_body(self) -> ComposeResult:
        yield Static(plain(self._question), id="question")


CONFIRM = ActionGroup("Questions", Confirm)
CONFIRM.action("y", "Yes", "Go ahead", bar=1)(lambda context: context.screen.answer(True))
CONFIRM.action("n", "No", "Leave things as they are", bar=2)(lambda context: context.screen.answer(False))

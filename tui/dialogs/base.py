"""The frame that all dialogs share."""

from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.screen import ModalScreen

from ..text import plain, safe
from ..widgets.keybar import KeyBar
from ..widgets.painted import Painted

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    DEFAULT_CSS = """
    Dialog {
        align: center middle;
        background: $background 60%;
        & > #frame {
            width: 72;
            max-width: 100%;
            height: auto;
            max-height: 100%;
            background: $surface;
            border: round $primary;
            border-title-style: bold;
        }
        & KeyBar { dock: bottom; }
    }
    """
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
        for widget in self.walk_children(Painted):
            widget.redraw()

    def on_descendant_focus(self) -> None:
        self.draw()

    def on_click(self, event: events.Click) -> None:
        if self.CLOSES_ON_OUTSIDE_CLICK and not self.query_one("#frame").region.contains_point(event.screen_offset):
            self.answer(None)

"""Clearing exhausted items."""

from textual.app import ComposeResult

from ..panels.exhausted import DeclinersPanel, ExhaustedPanel
from .base import MainScreen


class ExhaustedScreen(MainScreen, digit="3", title="Exhausted"):
    DEFAULT_CSS = "ExhaustedScreen > #exhausted { height: 2fr; }"

    def compose_body(self) -> ComposeResult:
        yield (items := ExhaustedPanel(self.source, id="exhausted"))
        yield DeclinersPanel(self.source, lambda: items.selected, id="decliners")

"""What agents are working on, and what they have parked."""

from textual.app import ComposeResult

from ..panels.work import InProgressPanel, ParkedPanel
from .base import MainScreen


class WorkScreen(MainScreen, digit="4", title="Work"):
    DEFAULT_CSS = "WorkScreen > #in-progress { height: 2fr; }"

    def compose_body(self) -> ComposeResult:
        yield InProgressPanel(self.source, id="in-progress")
        yield ParkedPanel(self.source, id="parked")

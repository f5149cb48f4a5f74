"""The team, and how the work is spread across it."""

from textual.app import ComposeResult
from textual.containers import Horizontal

from ..panels.team import AgentCard, SpreadPanel, TeamPanel
from ..source import Source
from ..workload import Workload
from .base import MainScreen


class TeamScreen(MainScreen, digit="5", title="Team"):
    AUTO_FOCUS = "#team"
    DEFAULT_CSS = """
    TeamScreen > Horizontal {
        height: 30%;
        min-height: 8;
        & > #spread { width: 11fr; }
        & > #card { width: 9fr; height: 1fr; }
    }
    """

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._workload = Workload(source)
        self.team = TeamPanel(source, self._workload, id="team")

    def compose_body(self) -> ComposeResult:
        yield self.team
        with Horizontal():
            yield SpreadPanel(self.source, self._workload, id="spread")
            yield AgentCard(lambda: self.team.selected, id="card")

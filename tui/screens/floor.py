"""The whole floor on one screen."""

from textual import events
from textual.app import ComposeResult
from textual.containers import Grid
from textual.widget import Widget

from ..panels.agents import AgentsPanel
from ..panels.feed import FeedPanel
from ..panels.line import LinePanel
from ..panels.offers import OffersPanel
from ..panels.queues import QueuesPanel
from ..source import Source
from .base import MainScreen

_ROOMY = (150, 32)


class FloorScreen(MainScreen, digit="1", title="Floor"):
    AUTO_FOCUS = "#queues"
    DEFAULT_CSS = """
    FloorScreen > Grid {
        grid-size: 3 3;
        grid-columns: 27fr 20fr 33fr;
        grid-rows: 8fr 7fr 5fr;
        & > #queues, & > #feed { column-span: 2; }
        & > #agents { column-span: 3; }
    }
    FloorScreen > Grid.roomy {
        grid-size: 2 4;
        grid-columns: 9fr 11fr;
        grid-rows: 10fr 11fr 12fr 12fr;
        grid-gutter: 0 1;
        & > #queues, & > #feed, & > #agents { column-span: 1; }
        & > #line, & > #feed, & > #agents { row-span: 2; }
    }
    """

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.queues = QueuesPanel(source, id="queues")
        self.line = LinePanel(source, lambda: self.queues.selected, id="line")
        self.agents = AgentsPanel(source, id="agents")
        self.offers = OffersPanel(source, id="offers")
        self.feed = FeedPanel(source, id="feed")

    def compose_body(self) -> ComposeResult:
        yield Grid(self.queues, self.line, self.agents, self.offers, self.feed)

    def on_resize(self, event: events.Resize) -> None:
        roomy = event.size.width >= _ROOMY[0] and event.size.height >= _ROOMY[1]
        grid = self.query_one(Grid)
        if roomy != grid.has_class("roomy"):
            grid.set_class(roomy, "roomy")
            # A grid fills row by row.
            for small, large in ((self.line, self.agents), (self.offers, self.feed)):
                grid.move_child(large if roomy else small, before=small if roomy else large)

    @property
    def focus_chain(self) -> list[Widget]:
        """Tab goes the same way at every size."""
        return [self.maximized] if self.maximized else [self.queues, self.line, self.agents, self.offers, self.feed]

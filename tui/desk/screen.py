"""The desk's one screen."""

from textual.app import ComposeResult

from ...engine.state import AT_WORK
from ...engine.times import to_datetime
from ..panels.agents import shown_presence
from ..panels.feed import FeedPanel
from ..screens.base import SourceScreen
from ..text import duration
from ..widgets.keybar import KeyBar
from ..widgets.painted import Line, Painted
from ..widgets.spans import AMBER, RED, Span, fit, spread, width_of
from .panels import MyOffers, MyWork, Pickable
from .source import REMOVED, DeskSource


class DeskScreen(SourceScreen):
    AUTO_FOCUS = "#waiting"
    DEFAULT_CSS = """
    DeskScreen {
        & > Nameplate { dock: top; height: 2; background: $surface; }
        & > KeyBar { dock: bottom; }
        & > #offers { height: 5fr; }
        & > #work { height: 6fr; }
        & > #waiting { height: 7fr; }
        & > #feed { height: 3fr; }
    }
    DeskScreen.tall {
        & > #waiting { height: 14fr; }
        & > #feed { height: 7fr; }
    }
    """
    VERTICAL_BREAKPOINTS = [(0, "short"), (36, "tall")]  # noqa: RUF012 - Textual declares it so.

    def __init__(self, source: DeskSource) -> None:
        super().__init__(source)
        self.offers = MyOffers(source, id="offers")
        self.work = MyWork(source, id="work")
        self.waiting = Pickable(source, id="waiting")
        self._nameplate = Nameplate(source, self.offers)

    def compose(self) -> ComposeResult:
        yield from (self._nameplate, self.offers, self.work, self.waiting, FeedPanel(self.source, id="feed"), KeyBar())

    def draw(self) -> None:
        super().draw()
        self._nameplate.redraw()  # It names the offer under the cursor, which has only now been placed.


class Nameplate(Painted):
    """Who I am, and the one thing that I most need to know."""

    def __init__(self, source: DeskSource, offers: MyOffers) -> None:
        super().__init__(id="nameplate")
        self._source, self._offers = source, offers

    def paint(self) -> list[Line]:
        source, me, width = self._source, self._source.me, self.size.width
        left = [Span(f" {me.name if me else source.agent_id}  ", "strong")]
        if me:
            left += [span._replace(key="p") for span in shown_presence(me)]
            left.append(Span(f" ({duration(source.now_ms - me.presence_since_ms)})", "dim"))
        right = [Span(f" {to_datetime(source.now_ms, source.view.rules.zone):%H:%M:%S} ", "strong")]
        if width_of([*left, *right, place := Span(f" {source.name} ", "dim")]) <= width:
            right.insert(0, place)
        spans, pressing = self._news()
        lines = [Line(spread(left, right, width)), Line(fit([Span(" "), *spans], width), lit=pressing)]
        if source.warning:
            lines.append(Line(fit(Span(f" ! {source.warning}", "bad"), width)))
        if width and len(lines) != self.size.height:
            self.styles.height = len(lines)
        return lines

    def _news(self) -> tuple[list[Span], bool]:
        """And whether it is pressing."""
        back = [Span("Press "), Span("b", "accent", "b"), Span(" when you are back.", key="b")]
        if (me := self._source.me) is None:
            return [RED, Span(f" {REMOVED}", "bad")], True
        if me.presence == "away" and me.reason == "missed":
            return [AMBER, Span(" You were set away for missing offers. ", "warn"), *back], True
        if self._source.offers and (offer := self._offers.selected):
            answers = [Span("y", "accent", "y"), Span(" accepts, ", key="y"), Span("n", "accent", "n")]
            return [Span(f"{offer.id} is ringing: ", "strong"), *answers, Span(" rejects.", key="n")], True
        if me.presence not in AT_WORK:
            return back, False
        return [Span(f"Your queues: {', '.join(me.turns) or 'none'}", "dim")], False

"""Waiting, waits and service level over an hour or a day."""

import asyncio
from functools import partial
from time import monotonic
from typing import NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal

from ...data.history.past import read_past
from ...data.history.trends import Period, Trend, read_trends
from ...data.store.minutes import first_minute_ms
from ...data.store.store import Store
from ...engine.times import HOUR_MS, MINUTE_MS, local_day, to_datetime
from ..context import Context
from ..errand import Errand
from ..panels.trends import Plots, SubjectsPanel, plot_lines
from ..registry import action
from ..source import Source
from ..widgets.painted import Line
from ..widgets.spans import Span
from .base import MainScreen

_WIDE_CELLS = 130
_LEAST_REST_S = 2
_REST = 20
"""The figures are read again only after this many times as long as the last reading took."""
_DAY_STEPS_MS = (2 * MINUTE_MS, 5 * MINUTE_MS, 10 * MINUTE_MS, 15 * MINUTE_MS, 30 * MINUTE_MS)
_MOST_POINTS = 96


class Choice(NamedTuple):
    by_day: bool = False
    at_ms: int | None = None
    """The last minute of the hour, or any time in the day. None follows the present."""


class TrendsScreen(MainScreen, digit="7", title="Trends"):
    AUTO_FOCUS = "#subjects"
    DEFAULT_CSS = """
    TrendsScreen #subjects { width: 26; }
    TrendsScreen.wide #subjects { width: 54; margin-right: 1; }
    """

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.choice = Choice()
        self.subjects, self.plots = SubjectsPanel(id="subjects"), Plots(id="plots")
        self._reading, self._plotting = Errand(self, self._finished), Errand(self, self._finished)
        self._period: Period | None = None
        self._asked: object = None
        self._read_at: object = None
        self._plotted: object = None
        self._rested = True

    def compose_body(self) -> ComposeResult:
        yield Horizontal(self.subjects, self.plots)

    def on_resize(self, event: events.Resize) -> None:
        self.set_class(event.size.width >= _WIDE_CELLS, "wide")
        self.call_after_refresh(self._finished)

    def on_screen_resume(self) -> None:
        self._rested = not self._reading.busy

    def _finished(self) -> None:
        if self.is_attached and self.is_current:
            self.redraw()

    def draw(self) -> None:
        source = self.source
        asked, present = (
            (self.choice, source.only),
            (id(source.scope), source.view.clock_ms, source.now_ms // MINUTE_MS),
        )
        if asked != self._asked or (self._rested and present != self._read_at):
            self._asked, self._read_at, self._rested = asked, present, False
            self._reading.ask(self._read)
        self.subjects.redraw()
        trend = self.subjects.selected
        if self._reading.failure or self._period is None or trend is None or not trend.points:
            self._plotted, self.plots.made = None, [Line(()), Line([self._no_plot(trend)])]
        elif (wanted := (trend, self._period, self.plots.size)) != self._plotted:
            self._plotted = wanted
            self._plotting.ask(partial(self._plot, trend, self._period))
        super().draw()

    def _no_plot(self, trend: Trend | None) -> Span:
        if self._reading.failure:
            return Span(f" ! {self._reading.failure}", "bad")
        if self._period is None:
            return Span(" Reading…", "dim")
        return Span(" No work had arrived by this time." if trend else "", "dim")

    async def _plot(self, trend: Trend, period: Period) -> None:
        lines = await asyncio.to_thread(plot_lines, trend, period, self.source.view.rules.zone, *self.plots.size)
        if self._plotted is not None:
            self.plots.made = lines

    async def _read(self) -> None:
        source, choice, began = self.source, self.choice, monotonic()
        channels = {name: queue.rules.workstream.channel for name, queue in source.view.queues.items()}
        zone, only, now_ms = source.view.rules.zone, source.only, source.now_ms

        async def read(store: Store) -> tuple[Period, list[Trend]]:
            at_ms = now_ms if choice.at_ms is None else choice.at_ms
            end_ms = _minute_end_ms(at_ms)
            period = Period(end_ms - HOUR_MS, end_ms, MINUTE_MS)
            if choice.by_day:
                day = local_day(at_ms, zone)
                end_ms = min(day.end_ms, _minute_end_ms(now_ms))
                period = _day_period(day.start_ms, end_ms, await store.run(first_minute_ms, day.start_ms))
            return period, await read_trends(store, period, channels, only)

        try:
            self._period, self.subjects.trends = await read_past(Context(self.app, self).app.source.floor, read)
            self.subjects.heading = self._heading(choice)
        finally:
            self.set_timer(max(_LEAST_REST_S, (monotonic() - began) * _REST), self._rest_ended)

    def _rest_ended(self) -> None:
        self._rested = True
        self._finished()

    def _heading(self, choice: Choice) -> str:
        if choice.at_ms is None:
            return "Today" if choice.by_day else "Last hour"
        at = to_datetime(choice.at_ms, self.source.view.rules.zone)
        return f"{at:%a} {at.day} {at:%b %Y}" if choice.by_day else f"{at.day} {at:%b}, to {at:%H:%M}"

    def shift(self, periods: int) -> None:
        now_ms, zone = self.source.now_ms, self.source.view.rules.zone
        at_ms = now_ms if self.choice.at_ms is None else self.choice.at_ms
        if self.choice.by_day:
            day = local_day(at_ms, zone)
            at_ms = day.start_ms - 1 if periods < 0 else local_day(day.end_ms, zone).end_ms - 1
        else:
            at_ms += periods * HOUR_MS
        self.choice = self.choice._replace(at_ms=at_ms if at_ms < now_ms - MINUTE_MS or periods < 0 else None)


def _minute_end_ms(at_ms: int) -> int:
    return at_ms - at_ms % MINUTE_MS + MINUTE_MS


def _day_period(midnight_ms: int, end_ms: int, first_ms: int | None) -> Period:
    """From the hour in which anything first moved, so that a closed night takes no room."""
    first_ms = midnight_ms if first_ms is None or first_ms >= end_ms else first_ms
    start_ms = first_ms - (first_ms - midnight_ms) % HOUR_MS
    start_ms = min(start_ms, max(end_ms - HOUR_MS - (end_ms - midnight_ms) % HOUR_MS, midnight_ms))
    step_ms = next(step for step in _DAY_STEPS_MS if (end_ms - start_ms) / step <= _MOST_POINTS)
    return Period(start_ms, end_ms, step_ms)


def _screen(context: Context) -> TrendsScreen:
    assert isinstance(context.screen, TrendsScreen)
    return context.screen


@action("w", "Hour/day", "Switch between the hour and the day", group="Trends", screen=TrendsScreen, bar=1)
def switch_span(context: Context) -> None:
    _screen(context).choice = Choice(not _screen(context).choice.by_day)


@action("[", "Earlier", "The hour or day before", group="Trends", screen=TrendsScreen, bar=2)
def earlier(context: Context) -> None:
    _screen(context).shift(-1)


@action(
    "]",
    "Later",
    "The hour or day after",
    group="Trends",
    screen=TrendsScreen,
    needs=lambda context: "This is the present." if _screen(context).choice.at_ms is None else None,
    bar=3,
)
def later(context: Context) -> None:
    _screen(context).shift(1)

"""The shape of a report's day, in terminal plots."""

from collections.abc import Iterator

from ..engine.simulation.measures import Report
from ..engine.text.plot import Axis, Series, plot, round_top

_HEIGHT = 11
_MOST_HOUR_LABELS = 12


def plots(report: Report, observed: Report | None, width: int) -> Iterator[list[str]]:
    """None, if nothing was answered or all came within one hour."""
    hours = [int(hour[:2]) for hour in report.by_hour]
    if len(hours) < 2 or not report.overall.tally.answered:
        return
    day = range(hours[0], hours[-1] + 1)
    x = Axis(day[0], day[-1], {hour: f"{hour:02}" for hour in day[:: 1 if len(day) <= _MOST_HOUR_LABELS else 2]})
    legend = " (line: replayed, o: observed)" if observed else ""

    def series(key: str) -> list[Series]:
        points = [_points(each, key, day) for each in (report, observed) if each is not None]
        return [Series(each, mark) for each, mark in zip(points, (None, "o"), strict=False)]

    y = Axis(0, 1, {0: "0%", 0.5: "50%", 1: "100%"})
    yield [f"Service level by hour{legend}", *plot(series("service_level"), x, y, width, _HEIGHT)]
    waits = series("mean_wait_s")
    longest_s = max(wait_s or 0 for each in waits for _, wait_s in each.points)
    unit, unit_s = ("s", 1) if longest_s <= 1000 else ("m", 60) if longest_s <= 36_000 else ("h", 3600)
    top = round_top(longest_s / unit_s)
    y = Axis(0, top * unit_s, {mark * unit_s: f"{mark}{unit}" for mark in (0, top // 2, top)})
    yield [f"Mean wait by hour{legend}", *plot(waits, x, y, width, _HEIGHT)]


def _points(report: Report, key: str, day: range) -> list[tuple[float, float | None]]:
    figures = {int(hour[:2]): measures.as_json()[key] for hour, measures in report.by_hour.items()}
    return [(hour, figures.get(hour)) for hour in day]

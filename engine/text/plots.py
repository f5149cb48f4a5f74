"""Line plots as plain text. Lines differ by their marks, never by colour alone, and nothing here needs Textual."""

import math
import threading
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

LABEL_CELLS = 6
"""Every plot's scale is this wide, so that plots stacked above one another share their x."""

_ONE_FIGURE = threading.Lock()


class Series(NamedTuple):
    points: Sequence[tuple[float, float | None]]
    """A y of None leaves a gap."""
    mark: str | None = None
    """A character for each point. Without one, the points are joined by a line."""


class Axis(NamedTuple):
    low: float
    high: float
    labels: Mapping[float, str]


def plot(series: Sequence[Series], x: Axis, y: Axis, width: int, height: int) -> list[str]:
    """Later series lie over earlier ones. An x with no labels takes no room. Safe to call from any thread."""
    import plotext  # type: ignore[import-untyped]  # It is slow to import, and most runs plot nothing.

    with _ONE_FIGURE:
        figure = plotext.figure
        figure.clear()
        plotext.terminal.limit(False, False)
        figure.plot_size(width, height)
        figure.axes(False, axis="x", side="upper" if x.labels else "both")
        figure.axes(False, axis="y", side="right")
        for one in series:
            for known, run in groupby(one.points, key=lambda point: point[1] is not None):
                if known:
                    xs, ys = zip(*run, strict=True)
                    figure.draw(figure.signal(list(xs), list(ys), marker=one.mark or "braille").lines(one.mark is None))
        figure.ruler("x").lim(x.low, x.high)
        figure.ruler("y").lim(y.low, y.high)
        figure.ruler("x").ticks(list(x.labels), list(x.labels.values()))
        figure.ruler("y").ticks(list(y.labels), [label.rjust(LABEL_CELLS) for label in y.labels.values()])
        lines: list[str] = figure.build().string(colorless=True).splitlines()
    return lines


def round_top(value: float) -> int:
    """The top of a scale that holds the value: a round number whose half is whole."""
    unit = 10 ** max(math.floor(math.log10(max(value, 1))), 0)
    return next(
        int(unit * times) for times in (1, 2, 3, 4, 6, 8, 10) if unit * times >= value and unit * times % 2 == 0
    )

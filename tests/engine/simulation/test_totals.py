"""Single items, drawn from the totals of intervals."""

from collections import Counter

import pytest

from floorwalker.engine.simulation.missing_data import what_is_drawn
from floorwalker.engine.simulation.totals import Total, spread

HALF_HOUR = 1_800_000
TOTALS = [
    Total(HALF_HOUR, HALF_HOUR, 10, 200_000, "help"),
    Total(0, HALF_HOUR, 30, 100_000, "help"),
    Total(2 * HALF_HOUR, HALF_HOUR, 8, None, "help"),
    Total(0, HALF_HOUR, 10, 0, "instant"),
    Total(0, HALF_HOUR, 5, None, "sales"),
    Total(0, HALF_HOUR, 0, None, "quiet"),
]


def test_each_row_has_its_count_within_its_interval():
    items = spread(TOTALS, seed=1)
    found = Counter((item.queue, item.arrival_ms // HALF_HOUR) for item in items)
    assert found == {("help", 0): 30, ("help", 1): 10, ("help", 2): 8, ("instant", 0): 10, ("sales", 0): 5}
    assert items == sorted(items, key=lambda item: item.arrival_ms)
    assert len({item.id for item in items}) == 63


def test_each_queue_has_the_work_that_its_rows_give():
    """A row with no handle time has its queue's mean, which is 125 s, or else the mean of all, which is 100 s."""
    work_s = Counter()
    for item in spread(TOTALS, seed=1):
        work_s[item.queue] += item.handle_ms / 1000
    assert work_s == pytest.approx({"help": 48 * 125, "instant": 0, "sales": 5 * 100}, abs=0.03)


def test_the_seed_settles_the_draw_and_the_report_owns_up_to_it():
    assert spread(TOTALS, seed=1) == spread(TOTALS, seed=1) != spread(TOTALS, seed=2)
    assert "drawn from totals" in what_is_drawn(spread(TOTALS, seed=1))[0]

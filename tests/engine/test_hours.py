"""Opening hours as the screens and the measures ask for them."""

import pytest
from model.hours import DAYS

from floorwalker.engine.model import DAY_MS, HOUR_MS, parse_time
from floorwalker.engine.rules import read_rules

MONDAY = parse_time("2026-03-02T00:00:00Z")
RULES = read_rules(f"""
hours.mondays.shifts = [{{ days = ["mon"], from = "08:00", to = "18:00" }}]
hours.always.shifts = [{{ days = {DAYS}, from = "00:00", to = "00:00" }}]
queues = {{ mondays.hours = "mondays", plain = {{}} }}
""")


def test_hours_that_never_close_have_no_next_change():
    assert RULES.hours["always"].next_change_ms(MONDAY) is None


def test_a_target_of_nothing_is_due_at_once_even_while_closed():
    assert RULES.hours["mondays"].after_open_ms(MONDAY, 0) == MONDAY


@pytest.mark.parametrize(("queue", "hours_a_week"), [("mondays", 10), ("plain", 168)])
def test_open_time_adds_up_over_years(queue, hours_a_week):
    assert RULES.queues[queue].open_ms(MONDAY, MONDAY + 200 * 7 * DAY_MS) == 200 * hours_a_week * HOUR_MS

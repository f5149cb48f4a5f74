"""Putting back a live floor's clock that has run ahead."""

import pytest

from floorwalker.engine.machine import Machine
from floorwalker.engine.model import event_dict
from floorwalker.engine.model.tally import Tally
from floorwalker.engine.model.times import DAY_MS, HOUR_MS, MINUTE_MS, format_time, parse_time
from floorwalker.engine.queries import has_overdue_offers
from floorwalker.engine.rules.rulebook.read import read_rules

START = parse_time("2026-03-02T09:00:00Z")
YEAR_MS = 365 * DAY_MS + 7 * MINUTE_MS
RULES = """
profiles.daily = { max = 2, daily = true }
workstreams.w = { offer_timeout = 20, wrap_up = 10 }
workstreams.limited = { profiles = ["daily"], auto_accept = true }
queues.q = { workstream = "w" }
queues.limited = { workstream = "limited" }
"""


@pytest.fixture
def machine():
    return Machine(read_rules(RULES))


def do(machine, at_ms, command, **fields):
    events = machine.step({"do": command, **fields}, at_ms).own
    assert "refused" not in [event.kind for event in events], events
    return events


def line(machine):
    items = machine.state.items.values()
    return [item.id for item in sorted(items, key=lambda item: (item.queued_ms, item.arrival))]


def test_waits_are_true_on_both_sides_of_the_jump(machine):
    do(machine, START, "add_item", item="before", queue="q")
    do(machine, START + YEAR_MS + 10_000, "add_item", item="during", queue="q")
    (event,) = machine.set_clock(START + YEAR_MS + 60_000, START + 60_000, {}).own
    assert event_dict(event) == {
        "at": "2026-03-02T09:01:00Z",
        "event": "clock_set",
        "was": "2027-03-02T09:08:00Z",
        "tallies": {},
    }
    events = [do(machine, START + 60_000, "cancel", item=item)[0] for item in ("before", "during")]
    assert [event.waited for event in events] == [60, 50]


def test_an_offer_and_a_wrap_up_keep_what_they_had_left(machine):
    ahead = START + YEAR_MS
    for name in ("a", "b"):
        do(machine, ahead, "add_agent", agent=name, queues=["q"])
        do(machine, ahead, "add_item", item=name, queue="q")
    do(machine, ahead, "accept", item="a", agent="a")
    do(machine, ahead, "complete", item="a")
    machine.set_clock(ahead + 4000, START + 4000, {})
    assert {item.id: item.holds[0].due_ms - START for item in machine.state.items.values()} == {
        "a": 10_000,
        "b": 20_000,
    }
    assert machine.next_due_ms() == START + 10_000
    assert machine.state.agents["b"].presence_since_ms == START
    assert [has_overdue_offers(machine, START + ms) for ms in (25_000, 25_001)] == [False, True]


def test_nothing_overtakes_after_a_small_jump_that_was_noticed_late(machine):
    do(machine, START + 55 * MINUTE_MS, "add_item", item="first", queue="q")
    do(machine, START + 63 * MINUTE_MS, "add_item", item="third", queue="q")
    queued_at = format_time(START + 62 * MINUTE_MS)
    do(machine, START + 64 * MINUTE_MS, "add_item", item="second", queue="q", queued_at=queued_at)
    machine.set_clock(START + 70 * MINUTE_MS, START + HOUR_MS, {})
    assert line(machine) == ["first", "second", "third"]
    assert max(item.queued_ms for item in machine.state.items.values()) <= START + HOUR_MS


def test_the_days_counts_hold_no_jump_and_daily_limits_still_bind(machine):
    do(machine, START, "pause", queue="q")
    do(machine, START, "add_item", item="early", queue="limited")
    do(machine, START + YEAR_MS, "add_agent", agent="a", queues=["limited"], capacity=1000, profiles={"daily": 2})
    assert machine.state.queues["limited"].tally.max_wait_ms == YEAR_MS
    machine.set_clock(START + YEAR_MS + 1000, START + 1000, {"limited": Tally.of_answer(3000, 20_000)})
    assert machine.state.is_paused("q")
    for name in ("next", "too many"):
        do(machine, START + 2000, "add_item", item=name, queue="limited")
    tally, agent = machine.state.queues["limited"].tally, machine.state.agents["a"]
    assert (tally.answered, tally.max_wait_ms) == (2, 3000)
    assert (agent.day, agent.day_assigned, agent.taken) == ("2026-03-02", 2, {"daily": ((START, 2),)})
    assert machine.state.items["too many"].state == "waiting"


def test_no_command_can_set_the_clock(machine):
    (event,) = machine.step({"do": "clock_set", "was": format_time(START)}, START).own
    assert (event.kind, event.code) == ("refused", "invalid")


def test_a_time_for_later_moves_back_only_if_it_was_set_while_the_clock_was_wrong(machine):
    ahead = START + YEAR_MS
    do(machine, START, "add_item", item="before", queue="q", not_before=format_time(ahead + DAY_MS))
    do(machine, ahead, "add_item", item="during", queue="q", not_before=format_time(ahead + HOUR_MS))
    machine.set_clock(ahead + 1000, START + 1000, {})
    assert [item.until_ms for item in machine.state.items.values()] == [ahead + DAY_MS, START + HOUR_MS]

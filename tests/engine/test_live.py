"""On a live floor the caller brings the time, and what is long overdue is not played as history."""

import pytest

from floorwalker.engine.machine import Machine
from floorwalker.engine.model.times import parse_time
from floorwalker.engine.rules.rulebook.read import read_rules

START = parse_time("2026-03-02T09:00:00Z")
RULES = """
workstreams.w = { offer_timeout = 20, wrap_up = 10 }
queues.q = { workstream = "w" }
"""


def tick(machine, seconds):
    """What fell due, as (seconds from the start, event, reason)."""
    due = machine.step({"do": "tick"}, START + round(seconds * 1000)).due
    return [((event.at_ms - START) / 1000, event.kind, getattr(event, "reason", None)) for event in due]


@pytest.fixture
def machine():
    machine = Machine(read_rules(RULES))
    machine.step({"do": "add_agent", "agent": "a", "queues": ["q"]}, START)
    machine.step({"do": "add_item", "item": "i", "queue": "q"}, START)
    return machine


def test_a_command_may_not_bring_its_own_time(machine):
    (event,) = machine.step({"at": 5, "do": "cycle"}, START + 1000).own
    assert (event.at, event.code) == ("2026-03-02T09:00:01Z", "invalid")


def test_up_to_five_seconds_late_is_played_at_its_own_time(machine):
    assert tick(machine, 25) == [(20, "declined", "timeout"), (20, "offered", None)]


def test_an_overdue_offer_is_withdrawn_once_and_then_times_out(machine):
    assert tick(machine, 25.001) == [(25.001, "withdrawn", "overdue"), (25.001, "offered", None)]
    assert tick(machine, 3600) == [(3600, "declined", "timeout"), (3600, "offered", None)]


def test_an_overdue_wrap_up_ends_at_the_present(machine):
    machine.step({"do": "accept", "item": "i", "agent": "a"}, START)
    machine.step({"do": "complete", "item": "i"}, START)
    assert tick(machine, 600) == [(600, "closed", None)]


def test_the_clock_never_runs_backwards(machine):
    (event,) = machine.step({"do": "order"}, START - 60_000).own
    assert event.at == "2026-03-02T09:00:00Z"

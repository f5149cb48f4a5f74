"""The measures of a floor that people steer."""

from floorwalker.engine.machine import Machine
from floorwalker.engine.measures.collector import Collector
from floorwalker.engine.rules.rulebook.read import read_rules

RULES = "[queues.a]\n[queues.b]\n[queues.c]\n"
BEFORE = [
    (0, "add_agent", {"agent": "ann", "capacity": 9}),
    (0, "add_item", {"item": "held", "queue": "a"}),
    (0, "assign", {"item": "held", "agent": "ann"}),
    (0, "add_item", {"item": "x", "queue": "a"}),
]


def measure(script, until_s=None, rules=RULES):
    """From the tenth second."""
    machine = Machine(read_rules(rules))
    for at, do, fields in BEFORE:
        machine.handle({"at": at, "do": do, **fields})
    collector = Collector(machine.state, since_ms=10_000, by="tier")
    for at, do, fields in script:
        due, own, _ = machine.step({"at": at, "do": do, **fields})
        events = due + own
        assert "refused" not in [event.kind for event in events], events
        collector.follow(events)
    return collector.report(until_s and until_s * 1000)


def waits(report):
    return {queue: (row.tally.items, row.tally.wait_ms // 1000) for queue, row in report.by_queue.items()}


def test_a_transfer_counts_again_only_after_an_assignment():
    report = measure(
        [
            (20, "transfer", {"item": "x", "queue": "b"}),
            (30, "assign", {"item": "x", "agent": "ann"}),
            (40, "transfer", {"item": "x", "queue": "c"}),
            (45, "assign", {"item": "x", "agent": "ann"}),
        ]
    )
    assert waits(report) == {"a": (0, 0), "b": (1, 30), "c": (1, 5)}
    assert [row.tally.transferred_out for row in report.by_queue.values()] == [1, 0, 0]
    assert (report.by_queue["a"].service_level_offered, report.overall.service_level_offered) == (0, 0.5)


def test_a_reopened_item_counts_again_and_a_removed_one_not_at_all():
    report = measure(
        [
            (20, "park", {"item": "held"}),
            (20, "cancel", {"item": "x", "reason": "removed"}),
            (50, "reopen", {"item": "held"}),
            (51, "update_item", {"item": "held", "attrs": {"tier": "gold"}}),
            (57, "assign", {"item": "held", "agent": "ann"}),
        ]
    )
    assert waits(report) == {"a": (1, 7)}
    assert list(report.by_attribute) == ["gold"]
    assert (report.by_agent["ann"].busy_ms, report.by_agent["ann"].on_duty_ms) == (10_000, 47_000)


def test_changes_of_agents_and_rules_are_followed():
    script = [
        (15, "update_agent", {"agent": "ann", "name": "Ann"}),
        (15, "set_rules", {"toml": RULES + '[[queues.a.prioritize]]\nname = "All"\nwhen = "true"'}),
        (20, "complete", {"item": "held"}),
        (30, "remove_agent", {"agent": "ann"}),
    ]
    report = measure(script, until_s=100)
    assert (report.by_agent["ann"].name, report.occupancy) == ("Ann", 0.5)
    assert report.by_bucket["a / All"].tally.unfinished == 1
    assert measure(script).occupancy == 1


def test_handling_ends_at_completion_parking_or_transfer_and_wrap_up_when_capacity_is_freed():
    rules = "[workstreams.w]\nwrap_up = 30\nwrap_up_on_transfer = true\n" + RULES.replace("]", ']\nworkstream = "w"')
    script = [
        (10, "cancel", {"item": "held"}),
        (10, "assign", {"item": "x", "agent": "ann"}),
        (20, "transfer", {"item": "x", "queue": "b"}),
        (100, "assign", {"item": "x", "agent": "ann"}),
        (120, "park", {"item": "x"}),
        (130, "reopen", {"item": "x"}),
        (130, "transfer", {"item": "x", "queue": "c"}),
        (140, "assign", {"item": "x", "agent": "ann"}),
        (200, "complete", {"item": "x"}),
        (206, "end_wrap_up", {"item": "x"}),
    ]
    report = measure(script, rules=rules)
    rows = [row.as_json() for row in (*report.by_queue.values(), report.overall)]
    assert [(row["mean_handle_s"], row["mean_wrap_s"]) for row in rows] == [(10, 30), (20, 0), (60, 6), (30, 12)]
    assert report.by_agent["ann"].busy_ms == 126_000


def test_an_item_for_later_counts_from_when_it_first_waits():
    later = (20, "add_item", {"item": "later", "queue": "b", "not_before": 500})
    assert "b" not in measure([later], until_s=100).by_queue
    assert waits(measure([later, (507, "assign", {"item": "later", "agent": "ann"})]))["b"] == (1, 7)

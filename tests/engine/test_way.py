"""An item's way through intake and overflow, as people are told it."""

from zoneinfo import ZoneInfo

import pytest

from floorwalker.engine import queries
from floorwalker.engine.machine import Machine
from floorwalker.engine.model import Refusal, countdown, duration, parse_time
from floorwalker.engine.rules import read_rules
from floorwalker.engine.text import sections, trial_sections, way_section

MONDAY = "2026-03-02T09:00:00Z"
NOW = parse_time(MONDAY)
RULES = """
settings.fallback_queue = "general"
hours.office.shifts = [{ days = ["mon"], from = "08:00", to = "18:00" }]
hours.nights.shifts = [{ days = ["mon"], from = "22:00", to = "06:00" }]
workstreams.owned = { affinity_wait = 60 }
classify = [
    { name = "Spanish", when = 'starts_with(item.dialled, 34)', set = { language = "es" }, skills = ["spanish"] },
    { name = "Product", when = "has(item.product)", skills_from = "item.product" },
]
route = [
    { name = "Night desk", when = 'is_open("night")', queue = "night" },
    { name = "Money", when = 'contains(item.subject, "refund")', split = { billing = 1 } },
]
queues.general = { workstream = "owned", offers_at_once = 2 }
queues.night = { hours = "nights", divert = [{ name = "Closed", when = "not is_open()", close = "voicemail" }] }

[queues.billing]
hours = "office"
divert = [{ name = "Full", when = "waiting() >= 1", to = "general" }]
overflow = [
    { name = "Never", from = "item.deadline", to = "night" },
    { name = "Help", when = 'agents_free("general") > 0', to = "general" },
    { name = "Long", after = 90, to = "general" },
    { name = "Give up", after = 600, close = "callback" },
]
"""
REFUND = {"subject": "A refund", "dialled": "34900", "product": 7}


class Floor:
    def __init__(self, rules=RULES):
        self.machine, self.events = Machine(read_rules(rules)), []
        self.do("tick", at=MONDAY)

    def do(self, do, **fields):
        due, own, _ = self.machine.step({"do": do, **fields})
        assert "refused" not in [event.kind for event in own], own
        self.events += due + own

    def way(self, item):
        section = way_section(event for event in self.events if getattr(event, "item", None) == item)
        return section and section.lines

    def told(self, item=None, agent=None, after_ms=0):
        explained = queries.explain(self.machine, NOW + after_ms, item, agent, for_people=True)
        return dict(sections(explained, zone=ZoneInfo("Europe/Paris")))


@pytest.fixture
def floor():
    return Floor()


def test_the_whole_way_is_told(floor):
    floor.do("add_item", item="i", attrs=REFUND)
    floor.do("tick", at="2026-03-02T09:01:30Z")
    floor.do("transfer", item="i", queue="night")
    floor.do("update_item", item="i", attrs={"subject": None, "dialled": None, "product": None})
    floor.do("transfer", item="i")
    assert floor.way("i") == [
        'Classified by "Spanish": set language = "es"; needs spanish.',
        'Classified by "Product": it added nothing.',
        'Routed to "billing" by "Money", as its share of a split.',
        '  not "Night desk": "night" is closed',
        'Overflowed from "billing" to "general", by "Long".',
        'Transferred from "general" to "night".',
        'Routed to "general" as the fallback.',
        '  not "Night desk": "night" is closed',
        """  not "Money": the item's subject (no data) does not contain "refund\"""",
    ]


def test_a_way_that_no_rule_touched_is_not_told(floor):
    floor.do("add_item", item="plain", queue="general")
    floor.do("add_item", item="late", queue="night")
    assert floor.way("plain") is None
    assert floor.way("late") == [
        'Added to "night" by name.',
        'Diverted at the door of "night" and closed (voicemail), by "Closed".',
    ]


def test_what_happens_next_counts_down(floor):
    floor.do("add_item", item="i", queue="billing")
    floor.do("update_item", item="i", promised=True)
    assert floor.told("i")["What happens next?"][0] == "It is due at Mon 2 Mar 10:00:20."
    assert floor.told("i", after_ms=48_000)["What happens next?"] == [
        "It was due at Mon 2 Mar 10:00:20.",
        '"Never" is skipped: its `from` is no time for this item.',
        'It overflows to general, by "Help", if that rule holds.',
        '  at present, agents_free("general") (0) is not above 0',
        'It overflows to general in 0:42, by "Long".',
        '"Give up" is skipped: no rule closes work that was begun or promised.',
    ]


def test_work_for_later_an_owner_and_several_offers(floor):
    floor.do("add_item", item="later", not_before="2026-03-03T08:00:00Z")
    assert floor.told("later") == {
        "Why is it parked?": ["It was added for later, and is parked until Tue 3 Mar 09:00."]
    }
    assert floor.way("later")[-1] == "Parked until Tue 3 Mar 08:00."
    floor.do("add_agent", agent="owner", queues=["general"], presence="away")
    floor.do("add_agent", agent="a", queues=["general"])
    floor.do("add_agent", agent="b")
    floor.do("lend", agent="b", queue="general", until="2026-03-02T10:00:00Z")
    floor.do("add_item", item="kept", affinity="owner")
    assert floor.told("kept", after_ms=15_000)["What happens next?"] == ["It is kept for owner for 0:45 more."]
    assert "lent until Mon 2 Mar 11:00" in floor.told(agent="b")["Why is this agent getting nothing?"][2]
    floor.do("add_item", item="both")
    assert floor.told("both")["Why this agent?"][0] == "It is offered to a, and to b."


def test_a_from_says_when_its_rule_applies():
    rule = '[{ name = "R", from = "item.at" }]'
    floor = Floor(f"prioritize = {rule}\nqueues.q.assign = {rule}")
    floor.do("add_agent", agent="a", queues=["q"])
    floor.do("add_item", item="soon", queue="q", attrs={"at": "2026-03-02T09:00:30Z"})
    floor.do("add_item", item="never", queue="q")
    assert floor.told("soon")["Why is it still waiting?"][-1].endswith("applies in 30 s")
    assert floor.told("never")["Why is it still waiting?"][-1].endswith("never applies to this item")
    assert '  not "R": true, from item.at (no data)' in floor.told("never")["Why is it in this place?"]


@pytest.mark.parametrize(
    "given",
    [REFUND, {}, {"attrs": {}, "queue": "night"}, {"attrs": REFUND, "not_before": "2026-04-01"}],
)
def test_a_trial_changes_nothing_and_is_what_would_happen(floor, given):
    floor.do("add_item", item="first", queue="billing")
    before = floor.machine.state.copy()
    trial = queries.try_item(floor.machine, NOW, given)
    assert floor.machine.state == before
    fields = given if "attrs" in given else {"attrs": given}
    assert trial.as_json()["way"] == floor.machine.handle({"do": "add_item", "item": "(trial)", **fields})
    assert len(trial_sections(trial)) == (2 if trial.queue else 1)


def test_a_trial_names_its_best_candidate_and_the_doors_that_it_passes(floor):
    floor.do("add_agent", agent="a", queues=["billing"])
    way, there = trial_sections(queries.try_item(floor.machine, NOW, {"subject": "refund"}))
    assert way.lines[-1] == '  not diverted by "Full": waiting() (0) is not at least 1'
    assert there.lines[:2] == ["a is its best candidate now.", "1 of 1 agent"]
    night = queries.try_item(floor.machine, parse_time("2026-03-02T23:00:00Z"), {})
    assert (night.queue, night.door_passed[0].clause) == ("night", '"night" is open')


def test_a_trial_that_no_route_takes_is_refused():
    with pytest.raises(Refusal, match="queue: is required"):
        queries.try_item(Floor("[queues.q]").machine, NOW, {})


def test_spans_of_time_are_short():
    spans_s = [7, 3599, 3 * 3600 + 300, 12 * 86400 + 4 * 3600, 100 * 86400]
    assert [duration(span_s * 1000) for span_s in spans_s] == ["0:07", "59:59", "3h05m", "12d04h", "100d"]
    assert [countdown(left_ms) for left_ms in (0, 1)] == ["0:00", "0:01"]

from heapq import heapreplace
from random import Random

import pytest

from floorwalker.engine.machine import Machine
from floorwalker.engine.model import event_dict
from floorwalker.engine.model.times import parse_time
from floorwalker.engine.rules.rulebook.read import read_rules
from floorwalker.engine.simulation.defaults import alike_agents, plain_rules
from floorwalker.engine.simulation.people import Customer, Habits
from floorwalker.engine.simulation.world import World

OFFERS = """
settings.away_after_missed = 2
workstreams.chat.offer_timeout = 10
queues.q.workstream = "chat"
queues.other.workstream = "chat"
"""


def customer(item, arrival_s, handle_s=60, patience_s=None, **more):
    patience_ms = None if patience_s is None else patience_s * 1000
    return Customer(arrival_s * 1000, {"item": item, "queue": "q"}, handle_s * 1000, patience_ms, **more)


class Run:
    def __init__(self, customers, rules=OFFERS, agents=1, **options):
        self.machine, self.world, self.events = Machine(read_rules(rules)), World(customers, **options), []
        self.world.schedule(0, alike_agents(agents, ["q"], []))

    def play(self, until_s=None):
        for step in self.world.play(self.machine, None if until_s is None else until_s * 1000):
            self.events += map(event_dict, step.due + step.own)
        assert self.seen("refused", "message") == []
        return self

    def send(self, at_s, do, **fields):
        self.play(at_s)
        self.events += map(event_dict, self.world.send(self.machine, {"do": do, **fields}, at_s * 1000).own)
        return self

    def seen(self, kind, *fields):
        return [(parse_time(e["at"]) / 1000, *(e.get(f) for f in fields)) for e in self.events if e["event"] == kind]


@pytest.mark.parametrize("agents", [1, 3, 7])
def test_waits_equal_the_first_come_first_served_recursion(agents):
    chance, arrival_s, customers = Random(agents), 0, []
    for number in range(300):
        arrival_s += chance.randrange(8)
        customers.append(customer(f"c{number}", arrival_s, handle_s=chance.randrange(7 * agents)))
    free_ms, expected = [0] * agents, {}
    for one in customers:
        start_ms = max(free_ms[0], one.arrival_ms)
        heapreplace(free_ms, start_ms + one.handle_ms)
        expected[one.item["item"]] = (start_ms - one.arrival_ms) / 1000

    run = Run(customers, plain_rules(["q"]), agents).play()

    assert {item: waited for _, item, waited in run.seen("assigned", "item", "waited")} == expected
    assert max(expected.values()) > 0


def test_a_customer_leaves_when_its_patience_ends_unless_answered_by_then():
    run = Run([customer("a", 0, patience_s=5), customer("b", 1, patience_s=58), customer("c", 2, patience_s=58)]).play()
    assert run.seen("closed", "item", "outcome") == [
        (59, "b", "abandoned"),
        (60, "a", "completed"),
        (120, "c", "completed"),
    ]


def test_a_customer_may_leave_while_its_offer_rings():
    run = Run([customer("a", 0, patience_s=3)], habits=Habits(answer_ms=(5000, 5000))).play()
    assert run.seen("closed", "outcome") == [(3, "abandoned")]


def test_an_answer_planned_for_the_instant_of_the_timeout_is_not_sent():
    run = Run([customer("a", 0)], habits=Habits(answer_ms=(10_000, 10_000))).play(15)
    assert run.seen("declined", "reason") == [(10, "timeout")]


def test_an_agent_set_away_for_missed_offers_comes_back():
    run = Run([customer("a", 0)], habits=Habits(miss_share=1, absence_ms=(30_000, 30_000))).play(55)
    assert run.seen("presence_set", "presence", "reason") == [(20, "away", "missed"), (50, "available", None)]


def test_agents_take_breaks_but_stay_where_a_supervisor_sends_them():
    run = Run([customer("a", 900)], habits=Habits(stint_ms=(100_000, 100_000), break_ms=(20_000, 20_000)))
    run.send(230, "set_presence", agent="agent-1", presence="offline").play(1000)
    assert run.seen("presence_set", "presence") == [(100, "away"), (120, "available"), (220, "away"), (230, "offline")]


def test_an_unwanted_item_is_exhausted_and_the_run_still_ends_though_breaks_never_do():
    run = Run([customer("a", 0, unwanted=True)], habits=Habits(stint_ms=(3_600_000, 3_600_000))).play()
    assert run.seen("exhausted", "item") == [(0, "a")]
    assert run.world.next_ms(run.machine) is None


def test_people_react_at_the_instant_when_the_clock_alone_makes_a_match():
    rules = OFFERS + 'queues.q.assign = [{ name = "Late", after = 40 }]'
    assert Run([customer("a", 0)], rules).play().seen("assigned") == [(40,)]


def test_an_agent_and_an_item_added_by_hand_come_to_life():
    run = Run([], agents=0).send(5, "add_item", item="mine", queue="q").send(9, "add_agent", agent="new", queues=["q"])
    assert run.play().seen("assigned", "item", "agent") == [(9, "mine", "new")]
    assert [outcome for _, outcome in run.seen("closed", "outcome")] == ["completed"]


def test_reassigned_work_starts_afresh():
    run = Run([customer("a", 0)], agents=2).send(50, "assign", item="a", agent="agent-2").play()
    assert run.seen("closed", "agent") == [(110, "agent-2")]


def test_patience_starts_again_only_for_a_customer_who_had_been_answered():
    run = Run([customer("served", 0, patience_s=30), customer("waiting", 0, patience_s=30)])
    run.send(10, "transfer", item="waiting", queue="other").send(20, "transfer", item="served", queue="other").play()
    assert run.seen("closed", "item") == [(30, "waiting"), (50, "served")]


def test_parked_work_waits_for_a_person():
    run = Run([customer("a", 0)]).send(10, "park", item="a").send(500, "reopen", item="a").play()
    assert run.seen("closed", "outcome") == [(560, "completed")]


def test_an_agent_answers_an_item_alike_whatever_else_has_happened():
    def answers(customers, seed=1):
        run = Run(customers, habits=Habits(answer_ms=(0, 9000), reject_share=0.4), seed=seed).play()
        events = run.seen("assigned", "item") + run.seen("declined", "item")
        return sorted(event for event in events if event[1].startswith("kept"))

    kept = [customer(f"kept{n}", 1000 * n) for n in range(20)]
    others = [customer(f"other{n}", 1000 * n + 500) for n in range(20)]
    assert answers(kept) == answers(sorted(kept + others, key=lambda one: one.arrival_ms))
    assert answers(kept) != answers(kept, seed=2)

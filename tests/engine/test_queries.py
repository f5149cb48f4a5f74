"""Reading a floor at a later time than its last event, which must leave it as it was."""

import pytest

from floorwalker.engine import queries
from floorwalker.engine.machine import Machine
from floorwalker.engine.model import DAY_MS, Refusal
from floorwalker.engine.rules import read_rules

RULES = """
profiles.chats = { max = 2 }
workstreams.chat = { profiles = ["chats"] }
queues.chat = { workstream = "chat" }
queues.picky.assign = [{ name = "Welsh", when = 'agent.speaks == "welsh"' }]
queues.q.prioritize = [{ name = "Old", after = 60 }]
queues.q.assign = [{ name = "Late", after = 60 }]
"""


@pytest.fixture
def machine():
    machine = Machine(read_rules(RULES))
    machine.handle({"do": "add_agent", "agent": "a", "queues": ["q", "chat", "picky"]})
    machine.handle({"do": "add_item", "item": "i", "queue": "q"})
    return machine


@pytest.mark.parametrize(
    ("now_ms", "outlook", "bucket"),
    [(0, "later", "Everything else"), (59_000, "later", "Everything else"), (60_000, "ready", "Old")],
)
def test_an_answer_is_as_of_now_and_no_timer_fires(machine, now_ms, outlook, bucket):
    before = machine.state.copy()
    answer = queries.explain(machine, now_ms, "i")
    assert (answer.at_ms, answer.waited, answer.outlook) == (now_ms, now_ms / 1000, outlook)
    assert [each.name for each in queries.view(machine, now_ms).queues["q"].buckets] == [bucket]
    assert (machine.state, machine.now_ms) == (before, 0)
    assert machine.handle({"at": 60, "do": "tick"})[0]["event"] == "offered"


def test_a_countdown_runs(machine):
    assert queries.explain(machine, 45_000, "i").details["a"].clauses[0].clause == "after = 60: applies in 15 s"


def test_a_refused_question_leaves_the_clock_alone(machine):
    with pytest.raises(Refusal, match="no open item"):
        queries.explain(machine, 1000, "gone")
    assert machine.now_ms == 0


def test_the_offers_are_listed_oldest_first(machine):
    for item in ("y", "x"):
        machine.handle({"do": "add_item", "item": item, "queue": "chat"})
    assert [(hold.offer, hold.item, hold.agent) for hold in queries.view(machine).offers()] == [
        (1, "y", "a"),
        (2, "x", "a"),
    ]


def test_how_each_agent_fits_an_item(machine):
    agents = {
        "away": {"presence": "away", "skills": ["tax"]},
        "full": {"profiles": {"chats": 0}, "skills": ["tax"]},
        "outsider": {"queues": [], "skills": ["tax"]},
        "holder": {"skills": ["tax"]},
        "spare": {"skills": ["tax"]},
    }
    for agent, fields in agents.items():
        machine.handle({"do": "add_agent", "agent": agent, "queues": ["chat"], **fields})
    machine.handle({"do": "add_item", "item": "c", "queue": "chat", "skills": ["tax"]})
    found = queries.fits(machine, 0, machine.state.items["c"])
    assert [(agent, fit.reasons) for agent, fit in found.items()] == [
        ("spare", []),
        ("outsider", ["not a member"]),
        ("a", ["lacks tax"]),
        ("full", ["no room"]),
        ("away", ["not at work"]),
        ("holder", ["has it now"]),
    ]
    assert (found["holder"].free, found["holder"].most) == (1, 2)


def test_a_fit_gives_the_rule_that_is_in_the_way(machine):
    machine.handle({"do": "add_item", "item": "p", "queue": "picky"})
    items = dict(machine.state.items)
    assert queries.fits(machine, 0, items["i"])["a"].reasons == ["waiting for a later rule"]
    assert queries.fits(machine, 0, items["p"])["a"].reasons == ['ruled out: agent.speaks (no data) == "welsh"']
    machine.handle({"do": "cancel", "item": "p"})
    machine.handle({"do": "set_rules", "toml": "[queues.q]"})
    assert queries.fits(machine, 0, items["p"]) == {}


def test_free_agents_follow_the_floor(machine):
    free = queries.FreeAgents()

    def after(command, only=None, now_ms=0):
        machine.handle(command)
        view = queries.view(machine)
        for _ in range(2):
            free.update(view, now_ms, only)
        return free.free, free.free_in["chat"]

    agent = machine.state.agents["a"]
    assert (free.is_free(agent, "chat"), free.slots_held(agent)) == (False, [])
    assert after({"do": "add_item", "item": "1", "queue": "chat"}) == (1, 1)
    assert after({"do": "add_item", "item": "2", "queue": "chat"}) == (1, 0)
    assert free.slots_held(machine.state.agents["a"]) == [(2, 2), (2, 2)]
    assert after({"do": "tick"}, frozenset({"chat"})) == (0, 0)
    assert after({"do": "tick"}, now_ms=DAY_MS) == (1, 0)
    assert after({"do": "remove_agent", "agent": "a"}, now_ms=DAY_MS) == (0, 0)

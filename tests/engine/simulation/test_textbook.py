"""Replay against queueing theory. benchmarks/erlang.py is the long version."""

from heapq import heapreplace
from random import Random

import pytest

from floorwalker.engine.simulation.defaults import alike_agents, plain_rules
from floorwalker.engine.simulation.replay import Replay, play
from floorwalker.engine.simulation.traffic import Contact


def replayed(contacts, agents, **more):
    staff = [(0, command) for command in alike_agents(agents, ["q"], contacts)]
    return play(Replay(contacts=contacts, rules=plain_rules(["q"]), queue="q", staff=staff, target_ms=20_000, **more))


def poisson_traffic(items, patience_s=None, seed=1):
    chance, arrival_ms, contacts = Random(seed), 0, []
    for number in range(items):
        arrival_ms += round(chance.expovariate(1 / 18_000))
        patience_ms = patience_s and round(chance.expovariate(1 / patience_s) * 1000)
        handle_ms = round(chance.expovariate(1 / 180_000))
        contacts.append(Contact(f"c{number}", arrival_ms, handle_ms=handle_ms, patience_ms=patience_ms))
    return contacts


@pytest.mark.parametrize("tick_ms", [1, 1000], ids=["to the millisecond", "with ties and calls of no length"])
@pytest.mark.parametrize("agents", [1, 3, 7])
def test_every_wait_equals_that_of_the_first_come_first_served_recursion(agents, tick_ms):
    chance, arrival_ms, contacts = Random(agents), 1_770_000_000_000, []
    for number in range(300):
        arrival_ms += chance.randrange(0, 8000, tick_ms)
        handle_ms = chance.randrange(0, 7000 * agents, tick_ms)
        contacts.append(Contact(f"c{number}", arrival_ms, attrs={"call": f"c{number}"}, handle_ms=handle_ms))
    free_ms, expected = [0] * agents, {}
    for contact in contacts:
        start_ms = max(free_ms[0], contact.arrival_ms)
        heapreplace(free_ms, start_ms + contact.handle_ms)
        expected[contact.id] = start_ms - contact.arrival_ms

    each_call = replayed(contacts, agents, by="call").by_attribute

    assert {call: measures.tally.wait_ms for call, measures in each_call.items()} == expected
    assert sum(wait_ms > 0 for wait_ms in expected.values()) > 50


# Each margin is three standard deviations of a run of this length, and leaves out the figure for one agent fewer.


def test_replay_agrees_with_erlang_c():
    tally = replayed(poisson_traffic(5000), 14).overall.tally
    assert tally.service_level == pytest.approx(0.8884, abs=0.074)
    assert tally.mean_wait_s == pytest.approx(7.84, abs=7.7)


def test_replay_agrees_with_erlang_a():
    tally = replayed(poisson_traffic(5000, patience_s=300), 13).overall.tally
    assert tally.abandon_rate == pytest.approx(0.025, abs=0.013)

from math import exp, inf

import pytest

from floorwalker.engine.simulation.erlang import erlang_a, erlang_c, erlang_c_agents


@pytest.mark.parametrize(
    ("agents", "level", "wait_s"), [(11, 0.3896, 122.78), (12, 0.6402, 40.44), (13, 0.7956, 17.12), (14, 0.8884, 7.84)]
)
def test_the_textbook_figures(agents, level, wait_s):
    found = erlang_c(agents, 10, 180, 20)
    assert (round(found.service_level, 4), round(found.mean_wait_s, 2)) == (level, wait_s)


def test_too_few_agents_and_no_work():
    assert erlang_c(10, 10, 180, 20).mean_wait_s == inf
    assert erlang_c_agents(0.8, 0, 0, 20) == 1
    assert erlang_a(1, 0, 180, 300).abandon_rate == 0


@pytest.mark.parametrize("load", [10, 5000])
def test_the_fewest_agents(load):
    agents = erlang_c_agents(0.8, load, 180, 20)
    assert erlang_c(agents - 1, load, 180, 20).service_level < 0.8 <= erlang_c(agents, load, 180, 20).service_level


def test_abandonment():
    assert round(erlang_a(13, 10, 180, 300).abandon_rate, 3) == 0.025
    # With patience as long as handling, the number present is Poisson.
    assert erlang_a(1, 2, 60, 60).wait_chance == pytest.approx(1 - exp(-2))
    # Agents who never rest serve their share, and the others leave.
    assert erlang_a(1000, 5000, 180, 300).abandon_rate == pytest.approx(0.8)

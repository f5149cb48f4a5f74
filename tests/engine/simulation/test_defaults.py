from floorwalker.engine.machine import Machine
from floorwalker.engine.rules.rulebook.read import read_rules
from floorwalker.engine.simulation.defaults import alike_agents, plain_rules
from floorwalker.engine.simulation.people import Customer
from floorwalker.engine.simulation.traffic import Contact
from floorwalker.engine.simulation.world import World


def test_alike_agents_have_every_skill_at_the_highest_level_asked_for():
    contacts = [Contact("a", 0, skills={"Welsh ": 3}), Contact("b", 0, skills={"welsh": 1, "cards": 2})]
    assert [agent["skills"] for agent in alike_agents(2, ["q"], contacts)] == [{"welsh": 3, "cards": 2}] * 2


def test_a_call_stays_open_while_there_is_nobody_to_take_it():
    world = World([Customer(0, {"item": "i", "queue": "a b"}, handle_ms=1)])
    list(world.play(Machine(read_rules(plain_rules(["a b"])))))
    assert world.open_items == 1

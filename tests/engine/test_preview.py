from floorwalker.engine.machine import Machine
from floorwalker.engine.queries import preview
from floorwalker.engine.queries.draft import MOST_LISTED
from floorwalker.engine.rules.rulebook.read import read_rules
from floorwalker.engine.text.preview import effects

PLAIN = "[queues.a]\n[queues.b]\n[queues.spare]\n"
GOLD = '[[queues.a.prioritize]]\nname = "Gold"\nwhen = "item.gold"\n'
ANY_SKILL = '[workstreams.w]\nskill_match = "none"\n{more}[queues.a]\nworkstream = "w"\n[queues.b]\n[queues.spare]\n'
ANN = {"do": "add_agent", "agent": "ann", "name": "Ann", "queues": ["a", "spare"]}


def item(name, queue="a", **more):
    return {"do": "add_item", "item": name, "queue": queue, **more}


def floor(*commands, rules=PLAIN):
    machine = Machine(read_rules(rules))
    for command in commands:
        assert "refused" not in [event["event"] for event in machine.handle(command)]
    return machine


def told(machine, toml, now_ms=0, queues=None):
    return {each.heading: list(each.rows) for each in effects(preview(machine.state, toml, now_ms, {}, queues))}


def test_buckets_and_places():
    machine = floor(item("i1"), item("i2", attrs={"gold": True}), item("j1", "b"))
    assert told(machine, PLAIN + GOLD) == {
        "The queues would be served in this order": [("1", "b with spare"), ("2", "a")],
        "1 item would change bucket": [("", "Everything else → Gold"), ("i2", "▲ 2 → 1 in a")],
        "2 items would change place only": [("j1", "▲ 3 → 1 of all waiting"), ("i1", "▼ 1 → 2 in a")],
    }
    assert "1 item would change bucket" not in told(machine, PLAIN + GOLD, queues={"b"})


def test_a_new_bucket_need_not_be_a_new_place():
    found = told(floor(item("i1", attrs={"gold": True})), PLAIN + GOLD)
    assert found["1 item would change bucket"] == [("", "Everything else → Gold"), ("i1", "still 1 in a")]


def test_offers_are_those_that_applying_makes_and_the_floor_is_untouched():
    machine = floor(ANN, item("i1", skills=["x"]), item("i2", skills=["x"]))
    before, toml = machine.state.copy(), ANY_SKILL.format(more="")
    assert told(machine, toml) == {
        "2 items with nobody would have somebody": [],
        "1 offer would be made now": [("i1", "to Ann")],
    }
    assert machine.state == before
    events = machine.handle({"do": "set_rules", "toml": toml})
    assert [(event["item"], event["agent"]) for event in events if event["event"] == "offered"] == [("i1", "ann")]


def test_classic_cycles_and_automatic_assignment():
    toml = '[settings]\ncycles = "classic"\n' + ANY_SKILL.format(more="auto_accept = true\n")
    found = told(floor(ANN, item("i1", skills=["x"])), toml)
    assert found["1 offer would be made at the next cycle"] == [("i1", "assigned to Ann")]


def test_left_with_nobody_is_counted_whole_and_listed_in_part():
    machine = floor(ANN, *(item(f"i{n}", skills=["x"]) for n in range(41)), rules=ANY_SKILL.format(more=""))
    (effect,) = effects(preview(machine.state, PLAIN, 0, {}))
    assert (effect.heading, effect.more) == ("40 items would be left with nobody", 40 - MOST_LISTED)
    assert effect.rows[0] == ("i1", "a, 0 of 1 agent: 1 without the skills")


def test_work_too_large_for_anybody_has_nobody():
    found = told(floor(ANN, item("i1"), item("i2")), ANY_SKILL.format(more="units = 2\n"))
    assert list(found) == ["1 item would be left with nobody"]


def test_a_later_rule_and_the_passing_of_time():
    machine, toml = floor(ANN, item("i1"), item("i2")), PLAIN + '[[queues.a.assign]]\nname = "Late"\nafter = 30\n'
    assert list(told(machine, toml)) == ["1 item would have nobody until a later rule applies"]
    assert told(machine, toml, now_ms=31_000) == {"1 offer would be made now": [("i2", "to Ann, by Late")]}


def test_dropping_a_queue():
    machine = floor(ANN, item("j1", "b"))
    assert told(machine, "[queues.a]\n[queues.b]")["1 membership would end"] == [("Ann", "loses spare")]
    assert told(machine, "[queues.a]") == {'It would be refused: the new rules drop "b", which has 1 open item': []}


def test_a_change_that_moves_nothing_says_so():
    (heading,) = told(floor(item("i1")), PLAIN + "target = 5")
    assert heading.startswith("Nothing changes at once, with 1 item waiting.")

"""Warnings about a rulebook's traps."""

from zoneinfo import ZoneInfo

import pytest

from floorwalker.data.rules import starter_rules
from floorwalker.engine.machine import Machine
from floorwalker.engine.rules.language.parse import parse
from floorwalker.engine.rules.rulebook.implies import implies
from floorwalker.engine.rules.rulebook.read import read_rules
from floorwalker.engine.rules.rulebook.warnings import warnings

SAFE = 'presence in ["available", "busy"] and has_capacity'


def messages(toml, floor=None):
    return [problem.message for problem in warnings(read_rules(toml), floor)]


def custom(*whens):
    return "".join(f"[[queues.q.assign]]\nname = 'r{n}'\nwhen = '{when}'\n" for n, when in enumerate(whens))


@pytest.mark.parametrize("toml", [starter_rules(), custom(SAFE), custom('presence == "available"')])
def test_a_sound_rulebook_has_no_warning(toml):
    assert messages(toml) == []


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (custom("has_skills"), "asks nothing about presence or capacity"),
        (custom("free_units > 0"), "asks nothing about presence, so"),
        (custom('presence != "away"'), "asks nothing about capacity, so"),
        (custom(SAFE, f"has_skills and {SAFE}"), '"r1" is never reached: whenever it holds, so does "r0"'),
        (custom('presence == "availble" and has_capacity'), 'no presence "availble" (did you mean "available"?)'),
        (custom("presence in [1, agent.x] and has_capacity"), "(there are available, busy, dnd, away, offline)"),
        ("queues.q.prioritize = [{ name = 'All' }, { name = 'b', when = 'item.b' }]", '"b" is never reached'),
        ("queues.a.prioritize = [{ name = 'x' }]\n[queues.b]", "queues without buckets go first"),
        ("queues.a.prioritize = [{ name = 'x' }]\nqueues.B.prioritize = [{ name = 'x' }]", 'with "a", so all'),
        ("queues.q.score = 'agent.rating'", "has no effect"),
    ],
)
def test_trap(toml, message):
    (found,) = messages(toml)
    assert message in found


def test_a_rule_that_applies_sooner_is_not_shadowed():
    assert messages("queues.q.prioritize = [{ name = 'Old', after = 60 }, { name = 'New' }]") == []


@pytest.mark.parametrize(
    ("given", "wanted", "follows"),
    [
        ("item.a and item.b", "item.B and item.a", True),
        ("item.a", "item.a and item.b", False),
        ("item.a", "item.b or item.a", True),
        ("item.a or item.b", "item.a", False),
        ("item.v > 500", "item.v >= 100", True),
        ("item.v > 100", "item.v > 100.0", True),
        ("item.v > 100", "item.v >= 100", True),
        ("item.v >= 100", "item.v > 100", False),
        ("item.v > 100", "item.v > 500", False),
        ("item.v < 5", "item.v > 1", False),
        ("item.v == 'Gold'", "item.v in ['gold', 'silver']", True),
        ("item.v in [1, 2]", "item.v < 3", True),
        ("item.v in [1, 4]", "item.v < 3", False),
        ("item.v > item.w", "item.v > 3", False),
        ("item.v == 1", "item.w == 1", False),
        ("item.a", "false", False),
    ],
)
def test_implication(given, wanted, follows):
    assert implies(parse(given)[0], parse(wanted)[0], ZoneInfo("UTC")) is follows


def test_a_floor_shows_what_nobody_has():
    toml = f"""
        [queues.empty]
        method = "best_worker"
        score = "agent.home.citty + item.anything"
        [[queues.q.assign]]
        name = "r"
        when = '{SAFE} and has_skill("franch") and has_skill("French") and agent.home.city == item.town'
        order_by = ["  skill(item.product) + agent.rating desc"]
    """
    machine = Machine(read_rules(toml))
    machine.handle(
        {"do": "add_agent", "agent": "a", "queues": ["q"], "skills": ["french"], "attrs": {"home": {"city": 1}}}
    )
    machine.handle({"do": "add_item", "item": "i", "queue": "q", "skills": ["welsh"], "attrs": {"product": "x"}})
    found = warnings(machine.rules, machine.state)
    assert [problem.message for problem in found] == [
        "this queue has no members, so its items can only be assigned by hand",
        'no agent has "home.citty" (did you mean "home.city"?)',
        'no member has the skill "welsh", asked for by 1 waiting item',
        'no agent has the skill "franch" (did you mean "french"?)',
        'no open item in this queue has "town"',
        'no agent has "rating"',
    ]
    text, carets = found[-1].excerpt.splitlines()
    assert text[carets.index("^") : len(carets)] == "agent.rating"


@pytest.mark.parametrize(
    ("when", "warns"),
    [
        ('"refund" in item.subject', "always false where item.subject is text"),
        ('"closed" not in item.status', "always true where item.status is text"),
        ('item.tier in "gold, silver"', 'always false where "gold, silver" is text'),
        ('"x" in item_id', "always false where item_id is text"),
        ('"vip" in item.tags', None),
        ("item.tier in item.allowed", None),
        ('item.tier in ["gold"]', None),
    ],
)
def test_looking_for_part_of_a_text(when, warns):
    found = messages(f"[[queues.q.prioritize]]\nname = 'R'\nwhen = '{when}'")
    assert [warns in message for message in found] == ([True] if warns else [])


def test_a_floor_shows_which_attributes_are_text():
    toml = """queues.q.prioritize = [{ name = "R", when = '"a" in item.tags or "b" in item.subject' }]"""
    machine = Machine(read_rules(toml))
    machine.handle({"do": "add_agent", "agent": "a", "queues": ["q"]})
    machine.handle({"do": "add_item", "item": "i", "queue": "q", "attrs": {"tags": "a, b", "subject": ["b"]}})
    (message,) = messages(toml, machine.state)
    assert "item.tags is text" in message


@pytest.mark.parametrize(
    ("before", "name", "warns"),
    [
        ("[queues.calls]\npriority = 1", "cals", True),
        ("[queues.calls]\npriority = 1", "Calls", True),
        ("[[queues.calls.prioritize]]\nname = 'A'", "cals", True),
        ("[queues.calls]\npriority = 1\n[queues.cals]", "cals", False),
        ("[queues.calls]\npriority = 1", "mail", False),
        ("[queues.tier1]\npriority = 1", "tier2", False),
    ],
)
def test_a_slip_in_a_rules_header(before, name, warns):
    found = [each for each in messages(f"{before}\n[[queues.{name}.prioritize]]\nname = 'B'") if "header" in each]
    assert ['(did you mean "calls"?)' in message for message in found] == ([True] if warns else [])


def test_classify_rules_are_held_against_a_floor_and_a_queue_that_overflows_needs_no_members():
    toml = """
        classify = [{ name = "C", skills = { french = 1, welsh = 1 }, skills_from = "item.prodct" }]
        queues.q.priority = 1
        queues.empty.overflow = [{ name = "On", after = 5, to = "q" }]
    """
    machine = Machine(read_rules(toml))
    machine.handle({"do": "add_agent", "agent": "a", "queues": ["q"], "skills": ["french"]})
    machine.handle({"do": "add_item", "item": "i", "queue": "empty", "attrs": {"product": "x"}})
    assert sorted(messages(toml, machine.state)) == [
        'no agent has the skill "welsh"',
        'no open item has "prodct" (did you mean "product"?)',
    ]

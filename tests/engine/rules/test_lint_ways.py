"""Warnings about intake, hours and overflow."""

import pytest

from floorwalker.engine.machine import Machine
from floorwalker.engine.rules.rulebook.read import read_rules
from floorwalker.engine.rules.rulebook.warnings import warnings

QUEUES = '[workstreams.v]\nchannel = "voice"\n' + "".join(f'[queues.{name}]\nworkstream = "v"\n' for name in "abc")
FALLBACK = '[settings]\nfallback_queue = "a"\n'
HOURS = '[hours.h]\nshifts = [{{ days = ["mon"], from = "08:00", to = "{}" }}]\n'
IN_TEXT = '"refund" in item.subject'


def rule(kind, name="r", **keys):
    return f"[[{kind}]]\nname = '{name}'\n" + "".join(f"{key.strip('_')} = {value!r}\n" for key, value in keys.items())


def overflow(queue, name="r", **keys):
    return rule(f"queues.{queue}.overflow", name, **keys)


def found(toml, floor=None):
    return warnings(read_rules(QUEUES + toml), floor)


@pytest.mark.parametrize(
    ("toml", "key", "words"),
    [
        (rule("route", queue="a") + rule("route", "s", when="item.x", queue="b"), "route[2]", '"s" can never win'),
        (FALLBACK + rule("route", when="false", queue="b"), "route[1]", "always false"),
        (rule("route", when="item.x", queue="a"), "route[1]", "there is no fallback"),
        (overflow("a", to="b") + overflow("b", after=9, to="a"), "queues.b.overflow[1].to", "makes a loop"),
        (
            FALLBACK + overflow("a", to="b") + overflow("b", to="c") + rule("queues.c.divert", when="item.x", to="a"),
            "queues.c.divert[1].to",
            'has been in "a" already',
        ),
        (
            overflow("a", after=5, to="b") + overflow("a", "s", after=9, close="x"),
            "queues.a.overflow[2]",
            "never reached",
        ),
        (HOURS.format("23:59"), "hours.h.shifts[1].to", 'write "24:00"'),
        ("[queues.m]\n" + overflow("m", close="x"), "queues.m.overflow[1].close", "messaging channel"),
        ("[queues.m]\n" + rule("queues.m.divert", close="x"), "queues.m.divert[1].close", "messaging channel"),
        (rule("prioritize") + rule("prioritize", "s"), "prioritize[2]", '"s" is never reached'),
        (rule("prioritize", when=IN_TEXT), "prioritize[1].when", 'write contains(item.subject, "refund")'),
        (rule("prioritize", from_=f"0 if {IN_TEXT} else 1"), "prioritize[1].from", "contains("),
        (rule("classify", when='"x" not in item.body'), "classify[1].when", 'write not contains(item.body, "x")'),
        (FALLBACK + rule("route", when=IN_TEXT, queue="b"), "route[1].when", "contains("),
        (overflow("a", when=IN_TEXT, to="b"), "queues.a.overflow[1].when", "contains("),
    ],
)
def test_each_trap_has_one_warning_at_its_place(toml, key, words):
    (problem,) = found(toml)
    assert problem.key == key and words in problem.message and problem.line > QUEUES.count("\n")


@pytest.mark.parametrize(
    "toml",
    [
        rule("route", when="item.x", queue="b") + rule("route", "rest", queue="a"),
        rule("classify") + rule("classify", "s"),
        rule("prioritize", from_="due_at - 60") + rule("prioritize", "s"),
        FALLBACK + rule("route", when="item.x", queue="b") + overflow("a", to="b") + overflow("b", to="a"),
        overflow("a", when='agents_free("b") > 0', to="b") + overflow("b", when='agents_free("a") > 0', to="a"),
        overflow("a", close="x") + overflow("a", "for those promised", to="b"),
        HOURS.format("24:00"),
    ],
)
def test_what_works_has_none(toml):
    assert found(toml) == []


def test_the_floor_is_asked_about_intake_rules_too():
    machine = Machine(read_rules(QUEUES))
    machine.handle({"do": "add_agent", "agent": "x", "queues": list("abc"), "skills": ["spanish"], "presence": "away"})
    machine.handle({"do": "add_item", "item": "i", "queue": "a", "attrs": {"tier": "gold"}})
    toml = FALLBACK + rule("classify", skills=["spansh"]) + "set = { language = 'es' }\n"
    toml += rule("route", when="item.teir and item.language", queue="b")
    assert [problem.message for problem in found(toml, machine.state)] == [
        'no agent has the skill "spansh" (did you mean "spanish"?)',
        'no open item has "teir" (did you mean "tier"?)',
    ]

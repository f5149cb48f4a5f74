"""The sentences of the contract that a case cannot show: closings, rulebook limits, and the same bytes on every run."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from floorwalker.engine import Engine, RulebookError

CASES = Path(__file__).parent / "cases"
RULES = """
workstreams.w.wrap_up = 10
queues = { q = {}, slow = { workstream = "w" } }
"""
ACCEPT = {"do": "accept", "item": "i", "agent": "a"}
COMPLETE = {"do": "complete", "item": "i"}
CANCEL = {"do": "cancel", "item": "i"}
PARK = {"do": "park", "item": "i"}
PLAY_EVERY_CASE = """
import json, pathlib, sys, tomllib
from floorwalker.engine import Engine

for path in sorted(pathlib.Path(sys.argv[1]).rglob("*.toml")):
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    engine = Engine(case["rules"])
    for line in case["transcript"].splitlines():
        if line.startswith("> "):
            print(json.dumps(engine.handle(line[2:])))
"""


def play(engine, commands, kind):
    return [event for command in commands for event in engine.handle(command) if event["event"] == kind]


@pytest.mark.parametrize(
    ("queue", "commands", "second", "outcome"),
    [
        ("q", [ACCEPT, COMPLETE], 0, "completed"),
        ("slow", [ACCEPT, COMPLETE], 10, "completed"),
        ("slow", [ACCEPT, PARK, COMPLETE], 0, "completed"),
        ("slow", [ACCEPT, COMPLETE, {"at": 3, "do": "end_wrap_up", "item": "i"}], 3, "completed"),
        ("slow", [ACCEPT, COMPLETE, {"at": 4, "do": "remove_agent", "agent": "a"}], 4, "completed"),
        ("slow", [CANCEL], 0, "abandoned"),
        ("slow", [ACCEPT, CANCEL | {"reason": "removed"}], 0, "removed"),
        ("slow", [ACCEPT, PARK, CANCEL], 0, "abandoned"),
        ("slow", [ACCEPT, COMPLETE, CANCEL | {"reason": "removed"}], 0, "removed"),
    ],
)
def test_an_item_closes_once_with_its_outcome(queue, commands, second, outcome):
    start = [{"do": "add_agent", "agent": "a", "queues": [queue]}, {"do": "add_item", "item": "i", "queue": queue}]
    (closed,) = play(Engine(RULES), [*start, *commands, {"at": 500, "do": "tick"}], "closed")
    assert (closed["at"], closed["item"], closed["outcome"]) == (f"1970-01-01T00:00:{second:02}Z", "i", outcome)


def test_the_history_tells_apart_the_items_that_used_one_id():
    first, second = play(Engine(RULES), [{"do": "add_item", "item": "i", "queue": "q"}, CANCEL] * 2, "closed")
    assert first["serial"] != second["serial"]


def test_by_default_the_hundredth_decliner_leaves_an_item_to_people():
    engine = Engine("[queues.q]")
    for number in range(101):
        engine.handle({"do": "add_agent", "agent": str(number), "queues": ["q"]})
    engine.handle({"do": "add_item", "item": "i", "queue": "q"})
    rejects = [{"do": "reject", "item": "i", "agent": str(number)} for number in range(100)]
    assert len(play(engine, rejects[:99], "offered")) == 99
    assert len(play(engine, rejects[99:], "exhausted")) == 1


@pytest.mark.parametrize(
    ("template", "good", "bad"),
    [
        ("settings.decline_limit = {}", 1, 0),
        ("settings.decline_limit = {}", 5, 6),
        ("settings.max_decliners = {}", 1, 0),
        ("settings.away_after_missed = {}", 0, -1),
        ("settings.cycles = '{}'", "classic", "lazy"),
        ("settings.{} = 1", "decline_limit", "colour"),
        ("profiles.p.{} = 1", "max", "colour"),
        ("workstreams.w.{} = 1", "units", "colour"),
        ("workstreams.w.skill_match = '{}'", "none", "nearest"),
        ("workstreams.w.offer_timeout = {}", 34_560_000, 34_560_001),
        ("workstreams.w.wrap_up = {}", 0, -1),
        ("queues.q.target = {}", 34_560_000, 34_560_001),
        ("[[queues.q.assign]]\nname = 'r'\nafter = {}", 34_560_000, 34_560_001),
        ("[[queues.q.assign]]\nname = 'r'\n{} = 1", "after", "colour"),
        ("[[queues.q.prioritize]]\nname = 'r'\n[[queues.q.{}]]\nname = 'r'", "assign", "prioritize"),
        ("[[queues.q.prioritize]]\nname = 'r'\norder_by = ['{}']", "entered_at desc", "turn desc"),
        ("workstreams.w = {{}}\nqueues.q.workstream = '{}'", "w", "W"),
        ("profiles.p = {{}}\nworkstreams.w.profiles = ['{}']", "p", "P"),
    ],
)
def test_the_rulebook_takes_one_value_and_refuses_its_neighbour(template, good, bad):
    Engine(template.format(good))
    with pytest.raises(RulebookError):
        Engine(template.format(bad))


def test_the_same_script_gives_the_same_bytes_whatever_the_hash_seed():
    first, *others = (
        subprocess.run(
            [sys.executable, "-P", "-c", PLAY_EVERY_CASE, CASES],
            env=os.environ | {"PYTHONHASHSEED": seed},
            stdout=subprocess.PIPE,
            check=True,
        ).stdout.splitlines()
        for seed in ("0", "1", "2")
    )
    assert any(event["event"] == "offered" for line in first for event in json.loads(line))
    assert others == [first, first]

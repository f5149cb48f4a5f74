"""What other programs rely on: the exported names, and the published schemas."""

import json
import tomllib
from datetime import UTC, datetime
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import floorwalker.engine
from floorwalker.engine import Engine
from floorwalker.engine.schemas import command_schema, rulebook_schema

ROOT = Path(__file__).parents[2]


def test_the_exported_names():
    assert floorwalker.engine.__all__ == ["Engine", "Event", "Problem", "RulebookError", "Scorer"]


def test_an_engine_tells_the_time_and_when_to_tick():
    engine = Engine("[queues.q]")
    engine.handle({"at": "2026-03-02T09:00:00Z", "do": "add_agent", "agent": "a", "queues": ["q"]})
    assert (engine.now, engine.next_due) == (datetime(2026, 3, 2, 9, tzinfo=UTC), None)
    engine.handle({"do": "add_item", "item": "i", "queue": "q"})
    assert engine.next_due == datetime(2026, 3, 2, 9, 2, tzinfo=UTC)


def test_editing_a_command_or_an_event_afterwards_changes_nothing():
    engine = Engine("[queues.q]")
    skills = {"welsh": 1}
    (added,) = engine.handle({"do": "add_item", "item": "i", "queue": "q", "skills": skills})
    skills.clear()
    added["skills"].clear()
    assert len(engine.handle({"do": "add_agent", "agent": "a", "queues": ["q"]})) == 1


@pytest.mark.parametrize(("name", "schema"), [("rulebook", rulebook_schema), ("command", command_schema)])
def test_the_published_schema_is_current(name, schema):
    Draft202012Validator.check_schema(schema())
    published = json.loads((ROOT / "docs" / "schemas" / f"{name}.json").read_text(encoding="utf-8"))
    assert published == schema(), f"run: floorwalker schema {name} > docs/schemas/{name}.json"


def test_the_schemas_accept_what_the_engine_does():
    rulebooks, commands = Draft202012Validator(rulebook_schema()), Draft202012Validator(command_schema())
    for path in sorted((ROOT / "tests" / "engine" / "cases").glob("[dp]*/*.toml")):
        case = tomllib.loads(path.read_text(encoding="utf-8"))
        rulebooks.validate(tomllib.loads(case["rules"]))
        engine = Engine(case["rules"])
        for line in case["transcript"].splitlines():
            if line.startswith("> ") and all(event["event"] != "refused" for event in engine.handle(line[2:])):
                commands.validate(json.loads(line[2:]))


@pytest.mark.parametrize(
    ("schema", "wrong"),
    [
        (rulebook_schema, {"settings": {"decline_limit": 6}}),
        (rulebook_schema, {"workstreams": {"w": {"offer_timeout": 0}}}),
        (rulebook_schema, {"queues": {"q": {"prority": 1}}}),
        (command_schema, {"do": "dance"}),
        (command_schema, {"do": "accept", "item": "i"}),
        (command_schema, {"do": "add_agent", "agent": "a", "capacity": -1}),
        (command_schema, {"do": "set_presence", "agent": "a", "presence": "lunch"}),
    ],
)
def test_the_schemas_refuse_what_is_wrong(schema, wrong):
    assert not Draft202012Validator(schema()).is_valid(wrong)

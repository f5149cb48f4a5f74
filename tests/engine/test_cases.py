"""Plays each case: a rulebook and a transcript, where `>` lines are commands and `<` lines the fixed events."""

import json
import tomllib
from datetime import datetime
from pathlib import Path

import pytest
from model import Model

from floorwalker.engine import Engine

CASES = sorted((Path(__file__).parent / "cases").rglob("*.toml"))
MATCHES = ("offered", "assigned")
FLOW = ("routed", "diverted", "overflowed")
FIXED = (*MATCHES, *FLOW, "declined", "withdrawn", "exhausted", "refused", "explained", "ordered")


def comparable(events):
    """The fixed events, sorted so that only the order which the contract promises is compared."""
    kept = [event | {"at": datetime.fromisoformat(event["at"])} for event in events if event["event"] in FIXED]

    def key(event):
        if event["event"] in MATCHES:
            return event["at"], "", ""
        item = "" if event["event"] == "refused" else event.get("item", "")
        return event["at"], event["event"], item, event["agent"] if event["event"] in ("declined", "withdrawn") else ""

    return sorted(kept, key=key)


@pytest.mark.parametrize("path", CASES, ids=lambda path: f"{path.parent.name}/{path.stem}")
@pytest.mark.parametrize("player", [Engine, Model])
def test_case(path, player):
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    lines = case["transcript"].splitlines()
    engine = player(case["rules"])

    got = comparable(event for line in lines if line.startswith("> ") for event in engine.handle(line[2:]))

    wanted = comparable(json.loads(line[2:]) for line in lines if line.startswith("< "))
    assert wanted, "a case must expect something"
    for event in wanted:
        if "scores" in event:
            event["scores"] = pytest.approx(event["scores"], abs=0.001)
    named = [{field: event.get(field) for field in want} for event, want in zip(got, wanted, strict=False)]
    assert named + got[len(wanted) :] == wanted

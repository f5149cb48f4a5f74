"""Every command that plays traffic plays totals."""

import json
from pathlib import Path

TOTALS = str(Path(__file__).parents[1] / "data/importers/traffic/exports/half-hour-totals.csv")


def test_replay_plays_each_counted_call_and_says_so(floorwalker):
    report = json.loads(floorwalker("replay", TOTALS, "--agents", "12", "--json")[1])
    assert report["items"] == 155
    assert "drawn from totals" in report["notes"][0]
    assert json.loads(floorwalker("replay", TOTALS, "--agents", "12", "--from", "9:30", "--json")[1])["items"] == 115


def test_staff_answers_for_the_whole_load(floorwalker):
    assert 10 <= json.loads(floorwalker("staff", TOTALS, "--json")[1])["agents"] <= 15  # The load is 8.3 Erlangs.


def test_compare_and_demo(floorwalker, tmp_path):
    rules = tmp_path / "rules.toml"
    rules.write_text("[queues.calls]\n")
    status, _, errors = floorwalker("compare", TOTALS, str(rules), str(rules), "--agents", "12", "--seeds", "1")
    assert (status, "155 items" in errors) == (0, True)
    assert "155 answered" in floorwalker("demo", "--traffic", TOTALS, "--agents", "20", "--headless", "6000")[1]

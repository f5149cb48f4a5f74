import csv
import io
import json
import sys
from pathlib import Path

import pytest
from rich.cells import cell_len

LOG = """arrival,handle,queue,wait,outcome,agent,Order size
2026-03-02 09:00:00,60,sales,0,answered,=ann,1
2026-03-02 09:00:30,60,sales,30,answered,=ann,2
2026-03-02 09:00:40,,sales,10,abandoned,,2
2026-03-02 10:00:00,60,sales,0,answered,bob,1
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    Path("log.csv").write_text(LOG)


@pytest.fixture
def replay(floorwalker):
    def call(*options):
        status, out, err = floorwalker("replay", "log.csv", "--json", *options)
        assert status == 0, err
        return json.loads(out)

    return call


def test_the_logs_own_agents_repeat_what_was_observed(replay):
    report = replay("--by", "Order size")
    for side in (report, report["observed"]):
        assert [side[key] for key in ("items", "answered", "abandoned", "mean_wait_s")] == [4, 3, 1, 10]
        assert side["by_attribute"]["2"]["abandon_rate"] == 0.5
    assert (report["declines"], report["observed"]["declines"]) == (0, None)
    assert "Kaplan-Meier" in report["notes"][1]


def test_the_text_fits_80_columns_and_has_every_part(floorwalker):
    name = "販売" * 30
    Path("log.csv").write_text(LOG.replace("sales", name), encoding="utf-8")
    rule = f'[[queues."{name}".prioritize]]\nname = "Big\\u001b[2J"\nwhen = "item.order_size > 1"'
    Path("rules.toml").write_text(rule, encoding="utf-8")
    status, out, _ = floorwalker("replay", "log.csv", "--rules", "rules.toml", "--by", "order_size")
    assert status == 0
    assert max(map(cell_len, out.splitlines())) <= 80
    assert "\x1b" not in out
    for part in ("Observed", "Queue / bucket", "order_size", "Mean wait by hour", "Spread of work", "25.0% (25.0%)"):
        assert part in out


def test_csv_holds_no_formula(floorwalker, replay):
    _, out, _ = floorwalker("replay", "log.csv", "--csv")
    rows = {(row["source"], row["by"], row["name"]): row for row in csv.DictReader(io.StringIO(out))}
    assert rows["replayed", "agent", "'=ann"]["assigned"] == "2"
    assert rows["observed", "overall", ""]["abandon_rate"] == "0.25"
    replay("--csv", "out.csv")
    assert Path("out.csv").read_text("utf-8-sig").splitlines() == out.splitlines()


def test_habits_work_without_rules(replay):
    assert replay("--agents", "4", "--answer-time", "5")["mean_wait_s"] == 5
    assert replay("--agents", "1", "--reject-rate", "100%")["answered"] == 0
    assert replay("--agents", "4", "--wrap-up", "0:10")["by_agent"]["agent-1"]["busy_s"] == 70


def test_a_roster_brings_its_own_queues_and_shifts(replay):
    Path("team.csv").write_text(
        "agent,queues,shifts\nann,SALES; billing,Mon-Fri 09:00-09:30\nbob,Sales,Mon 10:00-11:00\n"
    )
    agents = replay("--roster", "team.csv")["by_agent"]
    assert {name: work["on_duty_s"] for name, work in agents.items()} == {"ann": 1800, "bob": 60}
    Path("names.csv").write_text("agent,capacity\nann,1\nbob,1\ncy,1\n")
    assert replay("--roster", "names.csv")["max_wait_s"] == 0


def test_a_stored_run_is_the_same_run_and_is_never_overwritten(floorwalker, replay):
    assert replay("--floor", "run.floor") == replay()
    events = floorwalker("events", "run.floor")[1]
    assert events.count('"event":"closed"') == 4
    assert floorwalker("replay", "log.csv", "--agents", "9", "--floor", "run.floor")[0] == 2
    assert floorwalker("events", "run.floor")[1] == events


def test_progress_shows_only_on_a_terminal(floorwalker, monkeypatch):
    assert "Replaying" not in floorwalker("replay", "log.csv")[2]
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, out, err = floorwalker("replay", "log.csv", "--json")
    assert "Replaying" in err
    assert json.loads(out)["items"] == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--json --csv", "give --csv a FILE"),
        ("--csv log.csv", "would replace the traffic"),
        ("--csv out.txt", ".csv or .xlsx"),
        ("--csv nowhere/out.csv", "no folder"),
        ("--by order_sise", 'did you mean "order_size"'),
        ("--reject-rate 0.6 --miss-rate 0.6", "more than 1"),
        ("--column agent=", "give --agents N or --roster FILE"),
    ],
)
def test_mistakes(floorwalker, options, message):
    status, out, err = floorwalker("replay", "log.csv", *options.split())
    assert (status, out) == (2, "")
    assert message in err
    assert Path("log.csv").read_text() == LOG

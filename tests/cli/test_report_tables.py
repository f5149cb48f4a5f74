"""Intervals, groups and the workbook, against a made-up morning that is worked out by hand."""

import csv
import json
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook

from floorwalker.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
RULES = """
settings.timezone = "America/New_York"
reasons.Lunch.length = 600
workstreams.desk.wrap_up = 30
queues.help = {workstream = "desk", target = 20, codes = ["Solved", "=1+1"]}
queues.sales = {workstream = "desk", target = 20}
"""


def person(name, team, until=None, **others):
    schedule = until and {"shifts": [{"days": ["mon"], "from": "09:00", "to": until}]}
    return {"agent": name.lower(), "name": name, "capacity": 3, "attrs": {"team": team}, "schedule": schedule, **others}


MORNING = [
    ("08:50:00", "add_agent", person("Ana", "Red", "11:00")),
    ("08:50:00", "add_agent", person("Ben", "Blue")),
    ("08:50:00", "add_agent", person("Cy", "Red", "10:00", presence="offline")),
    ("09:00:00", "add_item", {"item": "a", "queue": "help"}),
    ("09:00:10", "assign", {"item": "a", "agent": "ana"}),
    ("09:05:10", "complete", {"item": "a", "code": "solved"}),
    ("09:10:00", "add_item", {"item": "b", "queue": "sales"}),
    ("09:11:00", "cancel", {"item": "b"}),
    ("09:20:00", "set_presence", {"agent": "cy", "presence": "available"}),
    ("09:29:50", "add_item", {"item": "c", "queue": "help"}),
    ("09:30:30", "assign", {"item": "c", "agent": "ben"}),
    ("09:32:30", "complete", {"item": "c"}),
    ("09:32:40", "end_wrap_up", {"item": "c"}),
    ("09:40:00", "set_presence", {"agent": "ana", "presence": "away", "reason": "lunch"}),
    ("09:45:00", "set_presence", {"agent": "ana", "presence": "away", "reason": "lunch"}),
    ("09:55:00", "set_presence", {"agent": "ana", "presence": "available"}),
    ("10:00:00", "update_agent", {"agent": "ana", "attrs": {"team": "Blue"}}),
    ("10:05:00", "add_item", {"item": "d", "queue": "sales"}),
    ("10:05:05", "transfer", {"item": "d", "queue": "help"}),
    ("10:05:20", "assign", {"item": "d", "agent": "ana"}),
    ("10:07:20", "assign", {"item": "d", "agent": "cy"}),
    ("10:08:20", "complete", {"item": "d", "code": "=1+1"}),
    ("10:15:00", "set_presence", {"agent": "cy", "presence": "offline"}),
    ("10:20:00", "set_presence", {"agent": "ben", "presence": "dnd", "reason": "@coaching"}),
    ("10:30:00", "set_presence", {"agent": "ben", "presence": "available"}),
    ("10:50:00", "add_item", {"item": "e", "queue": "sales"}),
    ("11:00:00", "tick", {}),
]
SPAN = ("--from", "9:00", "--to", "11:00")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("morning")
    lines = (json.dumps({"at": f"2026-03-02T{at}-05:00", "do": do, **fields}) for at, do, fields in MORNING)
    (folder / "script").write_text("\n".join(lines))
    (folder / "rules").write_text(RULES)
    assert main(["run", str(folder / "rules"), str(folder / "script"), "--floor", str(folder / "floor.db")]) == 0
    return str(folder / "floor.db")


@pytest.fixture
def floor(stored, capsys):
    capsys.readouterr()
    return stored


@pytest.fixture
def printed(floorwalker):
    def call(*arguments):
        status, out, errors = floorwalker(*map(str, arguments))
        assert status == 0, errors
        return json.loads(out) if "--json" in arguments else out

    return call


def mean(values):
    return sum(values) / len(values) if values else None


def service(waits=(), handles=(), wraps=(), *, gone=0, waiting=0, moved=0, of_queue=False):
    """Every figure of a row, from its answered waits, in order of length."""
    quick, items = sum(wait <= 20 for wait in waits), len(waits) + gone + waiting
    offered = len(waits) + gone + moved * of_queue
    ranked = {
        p: next((w for n, w in enumerate(waits, 1) if n / len(waits) >= p / 100), None) for p in (50, 80, 90, 95, 99)
    }
    return {
        **dict.fromkeys(("answered_by_bots", "declines", "rejected", "missed"), 0),
        **dict.fromkeys(("diverted", "overflowed", "overflow_closed"), 0),
        **{"items": items, "answered": len(waits), "abandoned": gone, "unfinished": waiting, "transferred_out": moved},
        "service_level": quick / len(waits) if waits else None,
        "service_level_offered": quick / offered if offered else None,
        "abandon_rate": gone / items if items else None,
        **{"mean_wait_s": mean(waits), "max_wait_s": max(waits, default=None)},
        **{f"p{p}_wait_s": wait for p, wait in ranked.items()},
        **{"mean_handle_s": mean(handles), "mean_wrap_s": mean(wraps)},
    }


def people(waits=(), handles=(), wraps=(), *, available=0, lunch=0, coaching=0, offline=0, shift=None):
    """Presence is in minutes, as is `shift`: those on it, those that kept to it, and those at work outside it."""
    spent = [("dnd", "@coaching", coaching), ("away", "Lunch", lunch)]
    minutes = {"available": available, "busy": 0, "dnd": coaching, "away": lunch, "offline": offline}
    times = [60 * each for each in shift] if shift else [None] * 3
    return {
        **{"answered": len(waits), "mean_wait_s": mean(waits), "max_wait_s": max(waits, default=None)},
        **{
            "handled": len(handles),
            "completed": len(wraps),
            "mean_handle_s": mean(handles),
            "mean_wrap_s": mean(wraps),
        },
        **dict.fromkeys(("declines", "rejected", "missed"), 0),
        **{f"presence_{name}_s": 60 * each for name, each in minutes.items()},
        "reasons": [
            {"presence": presence, "reason": why, "time_s": 60 * each} for presence, why, each in spent if each
        ],
        **dict(zip(("scheduled_s", "adherent_s", "outside_shift_s"), times, strict=True)),
        "adherence": shift[1] / shift[0] if shift and shift[0] else None,
    }


def code(share, handle, wrap):
    return {"completed": 1, "share": share, "mean_handle_s": handle, "mean_wrap_s": wrap}


def load(name, assigned, busy, on_duty):
    return {
        "name": name,
        "bot": False,
        "assigned": assigned,
        "busy_s": busy,
        "on_duty_s": on_duty,
        "occupancy": busy / on_duty,
    }


def rounded(figures):
    return json.loads(json.dumps(figures), parse_float=lambda text: round(float(text), 9))


def test_every_figure_is_as_worked_out_by_hand(printed, floor):
    report = printed("report", floor, *SPAN, "--every", "1h", "--per", "queue,team", "--per", "agent,code", "--json")
    nine, ten = service([10, 40], [300, 120], [30, 10], gone=1), service([20], [180], [30], waiting=1, moved=1)
    queues = {
        "help": service([10, 20, 40], [300, 120, 180], [30, 10, 30]),
        "sales": service(gone=1, waiting=1, moved=1, of_queue=True),
    }
    expected = {
        **service([10, 20, 40], [300, 120, 180], [30, 10, 30], gone=1, waiting=1, moved=1),
        **{"start": "2026-03-02T14:00:00Z", "end": "2026-03-02T16:00:00Z", "timezone": "America/New_York"},
        **{"attribute": None, "by_attribute": {}, "every": "1h"},
        "notes": ["1 item still waiting at the end: among the items, but not in the waits"],
        "occupancy": (450 + 130 + 90) / (6300 + 6600 + 3300),
        "spread": {
            **{"agents": 3, "least_assigned": 1, "median_assigned": 1, "most_assigned": 2, "gini": 1 / 6},
            **{"least_occupancy": 130 / 6600, "most_occupancy": 450 / 6300},
        },
        "by_queue": queues,
        "by_bucket": {f"{name} / Everything else": row for name, row in queues.items()},
        "by_hour": {"09:00": nine, "10:00": ten},
        # Ana's lunch ran 5 minutes over. Cy came 20 minutes late, and stayed 15 after the shift.
        "by_agent": {
            "ana": load("Ana", 2, 450, 6300)
            | people([10, 20], [300, 120], [30], available=105, lunch=15, shift=(120, 115, 0)),
            "ben": load("Ben", 1, 130, 6600) | people([40], [120], [10], available=110, coaching=10),
            "cy": load("Cy", 1, 90, 3300) | people([], [60], [30], available=55, offline=65, shift=(60, 40, 15)),
        },
        # Ana was in Red for the first hour, and in Blue for the second.
        "by_team": {
            "Blue": people([40, 20], [120, 120], [10], available=170, coaching=10, shift=(60, 60, 0)),
            "Red": people([10], [300, 60], [30, 30], available=100, lunch=15, offline=65, shift=(120, 95, 15)),
        },
        "by_code": {"Solved": code(1 / 3, 300, 30), "(uncoded)": code(1 / 3, 120, 10), "=1+1": code(1 / 3, 180, 30)},
        "intervals": [
            {
                **{"start": "2026-03-02T14:00:00Z", "end": "2026-03-02T15:00:00Z", **nine},
                "by_queue": {"help": service([10, 40], [300, 120], [30, 10]), "sales": service(gone=1)},
                "by_agent": {
                    "ana": people([10], [300], [30], available=45, lunch=15, shift=(60, 55, 0)),
                    "ben": people([40], [120], [10], available=60),
                    "cy": people(available=40, offline=20, shift=(60, 40, 0)),
                },
                "by_team": {
                    "Blue": people([40], [120], [10], available=60),
                    "Red": people([10], [300], [30], available=85, lunch=15, offline=20, shift=(120, 95, 0)),
                },
                "by_code": {"Solved": code(0.5, 300, 30), "(uncoded)": code(0.5, 120, 10)},
            },
            {
                **{"start": "2026-03-02T15:00:00Z", "end": "2026-03-02T16:00:00Z", **ten},
                "by_queue": {"help": service([20], [180], [30]), "sales": service(waiting=1, moved=1, of_queue=True)},
                "by_agent": {
                    "ana": people([20], [120], available=60, shift=(60, 60, 0)),
                    "ben": people(available=50, coaching=10),
                    "cy": people([], [60], [30], available=15, offline=45, shift=(0, 0, 15)),
                },
                "by_team": {
                    "Blue": people([20], [120], available=110, coaching=10, shift=(60, 60, 0)),
                    "Red": people([], [60], [30], available=15, offline=45, shift=(0, 0, 15)),
                },
                "by_code": {"=1+1": code(1, 180, 30)},
            },
        ],
    }
    assert rounded(report) == rounded(expected)


def test_an_interval_keeps_what_entered_in_it_wherever_the_span_is_cut(printed, floor):
    whole = printed("report", floor, *SPAN, "--every", "30m", "--json")["intervals"]
    before = printed("report", floor, "--from", "9:00", "--to", "9:29", "--every", "30m", "--json")
    after = printed("report", floor, "--from", "9:30", "--to", "11:00", "--every", "30m", "--json")
    assert [each["items"] for each in whole] == [3, 0, 1, 1]
    assert before["intervals"] + after["intervals"] == whole
    assert (before["answered"], before["unfinished"], after["answered"]) == (1, 1, 2)
    assert "the intervals hold what entered in the span" in after["notes"][-1]
    (part,) = printed("report", floor, "--from", "9:05", "--to", "9:29", "--every", "day", "--json")["intervals"]
    assert (part["items"], part["max_wait_s"]) == (2, 40)


def test_a_break_that_began_before_the_span_overruns_at_the_same_time(printed, floor):
    ana = printed("report", floor, "--from", "9:48", "--to", "11:00", "--per", "agent", "--json")["by_agent"]["ana"]
    assert (ana["presence_away_s"], ana["scheduled_s"] - ana["adherent_s"]) == (7 * 60, 5 * 60)


@pytest.mark.parametrize(
    ("zone", "first", "every", "starts", "items"),
    [
        ("Europe/London", "2026-10-24T23:00", "1h", ["24T23:00", "25T00:00", "25T01:00", "25T02:00"], [2, 2, 2, 2]),
        ("Europe/London", "2026-03-29T00:00", "1h", ["29T00:00", "29T01:00"], [2, 2]),
        ("Europe/London", "2026-10-24T22:30", "day", ["23T23:00", "24T23:00", "26T00:00"], [1, 50, 1]),
        ("Europe/London", "2026-03-28T23:30", "day", ["28T00:00", "29T00:00", "29T23:00"], [1, 46, 1]),
        ("Asia/Kathmandu", "2026-03-02T09:00", "30m", ["02T08:45", "02T09:15"], [1, 1]),
        ("Australia/Lord_Howe", "2026-10-03T14:30", "1h", ["03T14:30", "03T15:30", "03T16:00"], [2, 1, 2]),
    ],
)
def test_intervals_follow_the_wall_clock(printed, tmp_path, zone, first, every, starts, items):
    arrivals = (datetime.fromisoformat(first) + timedelta(minutes=30 * n) for n in range(sum(items)))
    log, rules = tmp_path / "log.csv", tmp_path / "rules.toml"
    log.write_text("arrival,handle,wait,outcome\n" + "".join(f"{at.isoformat()}Z,60,5,answered\n" for at in arrivals))
    rules.write_text(f'settings.timezone = "{zone}"\n[queues.help]')
    report = printed("replay", log, "--rules", rules, "--agents", 1, "--every", every, "--json")
    for side in (report, report["observed"]):
        assert [(each["start"][8:16], each["items"]) for each in side["intervals"]] == [
            *zip(starts, items, strict=True)
        ]


def test_a_stored_replay_has_the_tables_of_the_replay(printed, tmp_path):
    log, asked = tmp_path / "log.csv", ("--every", "15m", "--per", "queue,team,agent,code", "--json")
    log.write_text("\n".join((EXAMPLES / "made-up-calls.csv").read_text().splitlines()[:150]))
    made = printed("replay", log, "--agents", 4, "--wrap-up", 10, "--floor", tmp_path / "floor.db", *asked)
    reported = printed("report", tmp_path / "floor.db", *asked)
    assert all(made[key] == reported[key] for key in ("intervals", "by_team", "by_agent", "by_code"))
    assert sum(each["items"] for each in made["intervals"]) == made["items"] == 148
    assert made["by_code"]["(uncoded)"]["completed"] == made["answered"] < 148


def sheets_of(path):
    book = load_workbook(path)
    return book, {
        page.title: [dict(zip(next(page.values), row, strict=True)) for row in page.iter_rows(2)] for page in book
    }


def test_the_workbook_has_real_figures_a_chart_and_no_formula(printed, floor, tmp_path):
    path = tmp_path / "morning.xlsx"
    report = printed("report", floor, *SPAN, "--every", "30m", "--per", "team", "--xlsx", path, "--json")
    assert report == printed("report", floor, *SPAN, "--every", "30m", "--per", "team", "--json")
    book, sheets = sheets_of(path)
    assert (
        ",".join(sheets) == "Summary,Intervals,Queues,Teams,Teams by interval,Agents,Outcome codes,Reasons,Hours,Notes"
    )
    first = {header: (cell.value, cell.number_format) for header, cell in sheets["Intervals"][0].items()}
    assert first["Start"] == (datetime(2026, 3, 2, 9), "yyyy-mm-dd hh:mm")
    assert (first["Service level"], first["Mean wait"]) == ((0.5, "0.0%"), (timedelta(seconds=25), "[h]:mm:ss"))
    assert [row["Hour"].value for row in sheets["Hours"]] == [time(9), time(10)]
    assert [row["Adherence"].value for row in sheets["Agents"]] == pytest.approx([115 / 120, None, 40 / 60])
    assert [(row["Reason"].value, row["Time"].value.seconds) for row in sheets["Reasons"]] == [
        ("Lunch", 900),
        ("@coaching", 600),
    ]
    assert "=1+1" in [row["Outcome code"].value for row in sheets["Outcome codes"]]
    assert not [cell for page in book for row in page for cell in row if cell.data_type == "f"]
    assert not [header for rows in sheets.values() for header in rows[0] if "_" in header]
    (chart,) = book["Summary"]._charts
    assert [series.val.numRef.f for series in chart.series] == ["'Intervals'!$C$2:$C$5", "'Intervals'!$D$2:$D$5"]


def test_a_workbook_has_no_sheet_for_what_the_floor_does_not_use(printed, tmp_path):
    log, path = tmp_path / "log.csv", tmp_path / "log.xlsx"
    log.write_text("arrival,handle,wait,outcome\n2026-03-02 09:00,60,0,answered\n2026-03-04 09:00,60,0,answered")
    printed("replay", log, "--agents", 1, "--every", "day", "--xlsx", path)
    book, sheets = sheets_of(path)
    assert [title for title in sheets if "observed" not in title] == [
        "Summary",
        "Intervals",
        "Queues",
        "Agents",
        "Hours",
        "Notes",
    ]
    days = [(row["Day"].value.date(), row["Items"].value) for row in sheets["Intervals, observed"]]
    assert days == [(date(2026, 3, 2), 1), (date(2026, 3, 3), 0), (date(2026, 3, 4), 1)]
    assert len(book["Summary"]._charts) == 2


def test_the_text_and_the_csv_gain_only_what_is_asked_for(printed, floor):
    asked = ("--every", "1h", "--per", "team,code")
    text = " ".join(printed("report", floor, *SPAN, *asked).split())
    for line in (
        "Red 1 2 180.0 s 30.0 s 79.2%",
        "Red: Lunch (away) 0:15:00",
        "09:00 3 50.0% 33.3% 25.0 s 210.0 s 20.0 s",
    ):
        assert line in text
    plain, full = ([*csv.reader(printed("report", floor, *SPAN, *more, "--csv").splitlines())] for more in ((), asked))
    assert plain == [row[: len(plain[0])] for row in full[: len(plain)]]
    assert plain[0][-1] == "mean_wrap_s"
    rows = {(row[1], row[2], row[-1]): dict(zip(full[0], row, strict=True)) for row in full[1:]}
    assert rows["code", "'=1+1", "2026-03-02T10:00:00-05:00"]["mean_handle_s"] == "180.0"
    assert rows["team_reason", "Red", ""]["presence_away_s"] == "900.0"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--xlsx", "day.csv"), "end the name with .xlsx"),
        (("--xlsx", "nowhere/day.xlsx"), "there is no folder"),
        (("--xlsx", "day.xlsx", "--csv", "day.xlsx"), "would replace the file of --csv"),
    ],
)
def test_what_cannot_be_given_is_explained(floorwalker, floor, flags, message):
    status, out, errors = floorwalker("report", floor, *flags)
    assert (status, out) == (2, "")
    assert message in errors


def test_an_unknown_group_is_explained(floorwalker, floor, capsys):
    with pytest.raises(SystemExit, match="2"):
        floorwalker("report", floor, "--per", "tier")
    assert "for an attribute of the items, use --by" in capsys.readouterr().err

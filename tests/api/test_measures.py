"""The measures of a span, over a real server."""

import asyncio
from datetime import UTC, datetime, timedelta

import pytest
from fastapi import HTTPException

from floorwalker.api import measures


@pytest.fixture(scope="module")
def boss(serving, client_for, tmp_path_factory):
    with (
        serving(str(tmp_path_factory.mktemp("api") / "floor.db")) as server,
        client_for(server, "supervisor") as client,
    ):
        yield client


def test_a_span_has_totals_by_queue_and_intervals(boss):
    hour = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    entered = (hour - timedelta(minutes=50)).isoformat()
    commands = [
        {"do": "add_item", "item": "gone", "queue": "calls", "queued_at": entered},
        {"do": "cancel", "item": "gone"},
        {"do": "add_item", "item": "left", "queue": "cases", "queued_at": entered},
    ]
    assert set(boss.post("/v1/commands", json=commands).json()["statuses"]) == {200}
    asked = {"from": (hour - timedelta(hours=2)).isoformat(), "every": "30m"}
    answer = boss.get("/v1/measures", params=asked).json()
    assert (answer["overall"]["items"], answer["overall"]["abandon_rate"], answer["pruned"]) == (2, 0.5, False)
    assert {row["queue"]: row["span"]["items"] for row in answer["measures"]} == {"calls": 1, "cases": 1, "chats": 0}
    assert [each["items"] for each in answer["intervals"][:4]] == [0, 0, 2, 0]
    assert datetime.fromisoformat(answer["intervals"][0]["start"]) == hour - timedelta(hours=2)
    # It left after this span, whose totals therefore lack it, but it entered in the third half hour.
    calls = boss.get("/v1/measures", params={**asked, "to": hour.isoformat(), "queue": "calls"}).json()
    assert ([each["queue"] for each in calls["measures"]], calls["overall"]["items"]) == (["calls"], 0)
    assert [each["items"] for each in calls["intervals"]] == [0, 0, 1, 0]
    assert list(boss.get("/v1/measures").json()) == ["date", "overall", "measures", "next"]


def test_a_date_is_the_whole_day(boss):
    answer = boss.get("/v1/measures", params={"to": "2020-02-03", "every": "1h"}).json()
    assert (len(answer["intervals"]), answer["overall"]["items"]) == (24, 0)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"from": "soon"}, "from: 'soon' is not a time"),
        ({"to": "9999-12-31"}, "to: '9999-12-31' is not a time"),
        ({"from": "2020-01-01", "to": "2020-02-01"}, "at most 31 days"),
        ({"from": "2020-01-02", "to": "2020-01-01"}, "must be after"),
        ({"from": "2999-01-01"}, "in the future"),
        ({"every": "7m"}, "every: "),
    ],
)
def test_a_bad_span_is_explained(boss, asked, message):
    answer = boss.get("/v1/measures", params=asked)
    assert answer.status_code == 422
    assert message in answer.json()["detail"].replace('"', "'")


async def test_spans_are_read_one_at_a_time_and_only_a_few_may_wait(monkeypatch):
    reading, go, reader = [], asyncio.Event(), measures.SpanReader()

    async def in_process(*arguments):
        reading.append(arguments)
        await go.wait()

    monkeypatch.setattr(measures, "in_process", in_process)
    tasks = [asyncio.create_task(reader.read("floor", 0, 1, None)) for _ in range(measures.MOST_SPANS + 1)]
    with pytest.raises(HTTPException, match="503"):
        await tasks.pop()
    assert len(reading) == 1
    go.set()
    await asyncio.gather(*tasks)
    await reader.read("floor", 0, 1, None)
    assert len(reading) == measures.MOST_SPANS + 1

import json
import time

import pytest

from floorwalker.engine.model.times import parse_time

YEAR_S = 365 * 86_400


@pytest.fixture
def send(floorwalker, tmp_path, monkeypatch):
    """Sends commands to a new floor.db, with this computer's clock so many seconds ahead."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.toml").write_text("[queues.help]\n")
    assert floorwalker("init", "floor.db", "--rules", "rules.toml")[0] == 0

    def call(*commands, ahead_s=0):
        (tmp_path / "script.jsonl").write_text("".join(f"{json.dumps(command)}\n" for command in commands))
        with monkeypatch.context() as patch:
            patch.setattr(time, "time", lambda real=time.time: real() + ahead_s)
            _, output, errors = floorwalker("send", "floor.db", "script.jsonl")
        return [json.loads(line) for line in output.splitlines()], errors

    return call


def test_a_floor_that_ran_ahead_is_shown_and_put_right(floorwalker, send):
    assert "They agree" in floorwalker("clock", "floor.db")[1]
    send({"do": "add_item", "item": "i", "queue": "help"}, ahead_s=YEAR_S)
    events, errors = send({"do": "clock_set"})
    assert events[-1]["code"] == "invalid"
    assert "365 days ahead. `floorwalker clock FLOOR --reset`" in errors
    assert "365 days ahead" in floorwalker("clock", "floor.db")[1]
    status, output, _ = floorwalker("clock", "floor.db", "--reset")
    assert (status, output.splitlines()[-1]) == (0, "The floor's clock has been put back by 365 days.")
    (event,), errors = send({"do": "cancel", "item": "i"})
    assert errors == ""
    assert parse_time(event["at"]) <= time.time() * 1000
    assert 0 <= event["waited"] < 600
    assert floorwalker("report", "floor.db")[0] == 0


def test_send_warns_each_time_that_it_finds_an_overdue_offer(send):
    send({"do": "add_agent", "agent": "a", "queues": ["help"]}, {"do": "add_item", "item": "i", "queue": "help"})
    for ahead_s, reason in ((3600, "overdue"), (7200, "timeout")):
        events, errors = send({"do": "tick"}, ahead_s=ahead_s)
        assert events[0]["reason"] == reason
        assert errors.count("overdue") == 1


def test_a_missing_floor_is_one_error(floorwalker, tmp_path):
    status, _, errors = floorwalker("clock", str(tmp_path / "none.db"), "--reset")
    assert (status, len(errors.splitlines())) == (2, 1)
    assert list(tmp_path.iterdir()) == []

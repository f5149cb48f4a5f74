"""What a real server says of a request that it did not take as it was meant, and of the time that is left."""

import json
import re
import time

from floorwalker.cli import main

A, B = ({"do": "add_item", "item": name, "queue": "cases"} for name in "ab")


def test_a_key_reused_for_another_command_gets_the_first_answer_and_is_told(serving, client_for, location):
    with serving(location) as server, client_for(server, "feed") as feed:

        def post(body, key="k"):
            answer = feed.post("/v1/commands", json=body, headers={"Idempotency-Key": key})
            assert answer.status_code == 200
            return answer.json()

        first = post(A)
        assert post(dict(reversed(A.items()))) == first == {"events": first["events"]}
        assert post(B) == {**first, "command_differed": True}
        several = post([{**A, "key": "k"}, {**B, "key": "k"}, {**B, "key": "new"}, {**A, "key": "new"}, {"do": "x"}])
        assert several["command_differed"] == [False, True, False, True, False]
        assert several["statuses"] == [200, 200, 200, 200, 422]


def test_send_warns_of_a_key_reused_for_another_command(tmp_path, capsys):
    main(["init", floor := str(tmp_path / "floor.db")])
    (script := tmp_path / "script.jsonl").write_text("\n".join(json.dumps({**each, "key": "k"}) for each in (A, A, B)))
    capsys.readouterr()
    assert main(["send", floor, str(script)]) == 0
    (warning,) = capsys.readouterr().err.splitlines()
    assert "line 3 was not run" in warning


def test_an_unknown_parameter_is_named_and_changes_nothing_else(server, client_for):
    with client_for(server, "supervisor") as client:
        assert client.post("/v1/commands?dry_run=1", json=A).json()["ignored_parameters"] == ["dry_run"]
        plain = client.get("/v1/items?limit=5&queue=cases").json()
        assert list(plain) == ["items", "next"]
        answer = client.get("/v1/items?limit=5&qeue=calls&é%0A=1")
        assert answer.json() == {**plain, "ignored_parameters": ["qeue", "é\n"]}
        assert answer.headers["Ignored-Parameters"] == "qeue, %C3%A9%0A"
        for path in ("/metrics", "/v1/events"):
            with client.stream("GET", f"{path}?item=a") as answer:
                assert (answer.status_code, answer.headers["Ignored-Parameters"]) == (200, "item")


def test_the_times_in_an_explanation_run_with_no_commit(server, client_for):
    rules = '[queues.cases]\n[[queues.cases.assign]]\nname = "Patient"\nafter = 45\nwhen = "has_capacity"'
    with client_for(server, "supervisor") as client:
        commands = [{"do": "set_rules", "toml": rules}, {"do": "add_agent", "agent": "ann", "queues": ["cases"]}, A]
        answer = client.post("/v1/commands", json=commands).json()
        assert answer["statuses"] == [200] * 3, answer

        def explained():
            return client.get("/v1/explanations?item=a").json()

        first, deadline = explained(), time.monotonic() + 20
        while (later := explained())["details"] == first["details"]:
            assert time.monotonic() < deadline
        before, after = (float(re.search(r"applies in (\S+) s", str(each["details"]))[1]) for each in (first, later))
        assert 0 < after < before <= 45

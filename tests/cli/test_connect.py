"""The connectors' file, and `connect --check`."""

import sys

import pytest
from receiver import SECRET, Receiver

from floorwalker.data.connectors.file import read_connectors

HOOK = '[webhooks.crm]\nurl = "http://127.0.0.1:1/"\nsecret_env = "HOOK_SECRET"\n'


@pytest.fixture
def check(floorwalker, tmp_path, monkeypatch):
    monkeypatch.setenv("HOOK_SECRET", SECRET)
    monkeypatch.setenv("WRONG", "hunter2!")
    monkeypatch.delenv("UNSET", raising=False)
    floorwalker("init", floor := str(tmp_path / "floor.db"))

    def check(toml, encoding="utf-8"):
        (file := tmp_path / "connect.toml").write_text(toml, encoding)
        return floorwalker("connect", floor, str(file), "--check")

    return check


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ("", "has no connectors"),
        (HOOK + "url = hunter2", "line 4: not valid TOML"),
        ("\n[webhook.crm]", 'line 2: webhook: unknown kind of connector (did you mean "webhooks"?)'),
        ('[webhooks]\nurl = "hunter2"', "line 1: webhooks: each connector needs a table with a name"),
        ('[webhooks."a b"]', "a name must be"),
        ("[webhooks.crm]", "line 1: webhooks.crm.url: is required"),
        (HOOK + "event = []", 'line 4: webhooks.crm.event: unknown key (did you mean "events"?)'),
        (HOOK + 'events = [\n"closed",\n"asigned"]', "line 6: webhooks.crm.events[2]: there is no event called"),
        (HOOK + "events = []", "line 4: webhooks.crm.events: names no event"),
        (HOOK + "timeout = 0", "line 4: webhooks.crm.timeout: must be above 0"),
        (HOOK + 'secret = "hunter2"', "line 4: webhooks.crm.secret: a secret never goes in this file"),
        (HOOK.replace("//", "//me:hunter2@"), "line 2: webhooks.crm.url: must not hold a user or a password"),
        (HOOK.replace("http", "ftp"), "line 2: webhooks.crm.url: must be an address"),
        (HOOK.replace("HOOK_SECRET", "UNSET"), "line 3: webhooks.crm.secret_env: the variable UNSET is not set"),
        (HOOK.replace("HOOK_SECRET", "hunter2"), "the variable that it names is not set"),
        (HOOK.replace("HOOK_SECRET", "hunter2=="), "and not the secret itself"),
        (HOOK.replace("HOOK_SECRET", "WRONG"), "line 3: webhooks.crm.secret_env: its variable must hold a Standard"),
        ('[alerts.duty]\nurl_env = "WRONG"', "line 2: alerts.duty.url_env: its variable must hold a URL"),
    ],
)
def test_an_error_names_its_line_and_cause_and_no_secret(check, toml, words):
    status, out, err = check(toml)
    assert (status, out) == (2, "")
    assert words in err
    assert "hunter2" not in err


def test_check_tries_each_one_and_changes_nothing(check, floorwalker, tmp_path, monkeypatch):
    with Receiver() as receiver:
        monkeypatch.setenv("DUTY_URL", f"json://{receiver.address}/hunter2")
        file = receiver.webhook("crm") + '[alerts.duty]\nurl_env = "DUTY_URL"'
        status, out, err = check(file, "utf-16")
        assert (status, out.count(": ok: "), err, receiver.posts) == (0, 2, "", [])
    assert check(file) == (
        1,
        "webhooks.crm: FAILED: cannot reach the endpoint (Connection refused)\n"
        "alerts.duty: FAILED: cannot reach the service\n",
        "",
    )
    assert "has no connectors" in floorwalker("connectors", "list", str(tmp_path / "floor.db"))[2]


@pytest.mark.parametrize(
    ("address", "warnings"),
    [("://crm.example.com", 2), ("s://crm.example.com", 0), ("://localhost:81", 0), ("://[::1]:81", 0)],
)
def test_plain_http_is_warned_of_off_loopback(monkeypatch, address, warnings):
    monkeypatch.setenv("HOOK_SECRET", SECRET)
    monkeypatch.setenv("DUTY_URL", f"json{address}")
    file = HOOK.replace("://127.0.0.1:1", address) + '[alerts.duty]\nurl_env = "DUTY_URL"'
    assert sum(len(connector.warnings()) for connector in read_connectors(file, "file")) == warnings


def test_without_the_extra_it_says_how_to_get_it(check, monkeypatch):
    monkeypatch.setitem(sys.modules, "standardwebhooks", None)
    monkeypatch.delitem(sys.modules, "floorwalker.data.connectors.webhooks", raising=False)
    assert "pip install '.[connect]'" in check(HOOK)[2]

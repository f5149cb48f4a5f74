"""Calls on a real Asterisk: how soon a phone rings, against a bare ARI script that rings at once; and 100 held."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from threading import Thread
from time import monotonic, sleep
from typing import Any

import httpx
from figures import Figure
from programs import FLOORWALKER
from websockets.sync.client import connect

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from asterisk_server import PASSWORD, USER, AsteriskServer, why_missing

RINGS, ANSWERS = "Local/201@phones/n", "Local/answers@phones/n"


def figures(quick: bool) -> Iterator[Figure]:
    if why := why_missing():
        print(f"| Skipped: {why} | | | | |")
        return
    rounds, calls, held = (1, 2, 5) if quick else (4, 25, 100)
    bare_ms, ours_ms = [], []
    with AsteriskServer() as pbx:
        for turn in range(rounds):  # They take turns, so that a busy spell falls on both alike.
            with _bare_script(pbx):
                bare_ms += [_ring_ms(pbx, f"bare-{turn}-{call:03}") for call in range(calls)]
            with _floorwalker(pbx) as add_agents:
                add_agents(1, RINGS)
                ours_ms += [_ring_ms(pbx, f"ours-{turn}-{call:03}") for call in range(calls)]
        yield Figure("From a call's arrival to the phone's ring, median", "ms", median(ours_ms), median(bare_ms))
        yield Figure("The same, more than the bare script", "ms", median(ours_ms) - median(bare_ms), at_most=150)
        with _floorwalker(pbx) as add_agents:
            # Asterisk refuses a new id that is the start of another, so all are as long.
            callers = {f"held-{call:03}-in" for call in range(held)}
            for caller in callers:
                pbx.call(caller.removesuffix("-in"))
            on_hold = _count(held, lambda: sum(map(pbx.hears_music, callers)))
            yield Figure("Callers on hold at once", "calls", on_hold, at_least=held)
            add_agents(held, ANSWERS)
            connected = _count(held, lambda: sum(len(bridge["channels"]) == 2 for bridge in pbx.bridges()))
            yield Figure("The same, all connected at once", "calls", connected, at_least=held)


def _count(wanted: int, count: Callable[[], int]) -> int:
    """As soon as it is `wanted`, or else as it stands after a minute."""
    deadline = monotonic() + 60
    while (found := count()) != wanted and monotonic() < deadline:
        sleep(0.1)
    return found


def _ring_ms(pbx: Any, name: str) -> float:
    """By Asterisk's own clock, from the making of the caller's channel to the making of the phone's."""
    pbx.call(name)
    _count(4, lambda: len(pbx.channels()))  # Each Local channel has two halves.
    made = {each["name"].split("@")[0]: datetime.fromisoformat(each["creationtime"]) for each in pbx.channels()}
    pbx.hang_up(name)
    if _count(0, lambda: len(pbx.channels())):
        raise RuntimeError("a channel was left behind")
    return 1000 * (made["Local/201"] - made["Local/100"]).total_seconds()


@contextmanager
def _bare_script(pbx: Any) -> Iterator[None]:
    url = f"ws{pbx.url.removeprefix('http')}/ari/events?app=floorwalker&api_key={USER}:{PASSWORD}"
    client = httpx.Client(base_url=f"{pbx.url}/ari", auth=(USER, PASSWORD), trust_env=False)

    def ring() -> None:
        for event in map(json.loads, socket):
            if event["type"] == "StasisStart":
                phone = {"endpoint": RINGS, "app": "floorwalker"}
                client.post(f"/channels/{event['channel']['id']}-phone", params=phone)
            elif event["type"] == "StasisEnd":
                client.delete(f"/channels/{event['channel']['id']}-phone")

    with client:
        with connect(url, proxy=None) as socket:
            (thread := Thread(target=ring)).start()
            yield
        thread.join()


@contextmanager
def _floorwalker(pbx: Any) -> Iterator[Callable[[int, str], None]]:
    """`floorwalker connect` on a new floor. Gives a way to add so many agents with such a phone."""
    with TemporaryDirectory() as folder:

        def run(*arguments: str, given: str = "") -> None:
            subprocess.run([FLOORWALKER, *arguments], cwd=folder, input=given.encode(), capture_output=True, check=True)

        def add_agents(count: int, phone: str) -> None:
            agent = {"do": "add_agent", "queues": ["sales"], "attrs": {"phone": phone}}
            run("send", "floor.db", given="\n".join(json.dumps(agent | {"agent": f"a{n}"}) for n in range(count)))

        Path(folder, "rules.toml").write_text("[queues.sales]")
        table = f'[asterisk.pbx]\nurl = "{pbx.url}"\nuser = "{USER}"\npassword_env = "ARI_PASSWORD"'
        Path(folder, "links.toml").write_text(table)
        run("init", "floor.db", "--rules", "rules.toml")
        command: list[str | Path] = [FLOORWALKER, "connect", "floor.db", "links.toml"]
        environment = os.environ | {"ARI_PASSWORD": PASSWORD}
        with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.PIPE, text=True) as process:
            try:
                if not any("working" in line for line in process.stderr or ()):
                    raise RuntimeError("`floorwalker connect` did not start")
                yield add_agents
            finally:
                process.terminate()

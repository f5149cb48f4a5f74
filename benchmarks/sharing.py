"""How soon a change that one process has committed is in another's view."""

import asyncio
import json
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from figures import Figure
from programs import FLOORWALKER

from floorwalker.data.live.floor import Floor
from floorwalker.engine.rules.rulebook.read import read_rules


def figures(quick: bool) -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        delays_ms = asyncio.run(_delays_ms(str(Path(name, "floor.db")), 3 if quick else 100))
    yield Figure("From a line given to `send` to another process's view, median", "ms", median(delays_ms))
    yield Figure("The same, slowest", "ms", max(delays_ms), at_most=250)


async def _delays_ms(location: str, changes: int) -> list[float]:
    """The time includes the sender's commit, so it errs on the long side."""
    await Floor.create(location, read_rules("[queues.help]"), "live")
    delays_ms, dice, heard = [], Random(0), asyncio.Event()
    command: list[str | Path] = [FLOORWALKER, "send", location]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as sender:
        assert sender.stdin is not None
        async with await Floor.open(location, read_only=True) as floor:
            floor.subscribe(lambda _: heard.set())
            for number in range(changes + 1):
                await asyncio.sleep(dice.random() / 10)  # So that changes fall anywhere between two looks.
                began_s, item = perf_counter(), f"c{number}"
                sender.stdin.write(json.dumps({"do": "add_item", "item": item, "queue": "help"}).encode() + b"\n")
                sender.stdin.flush()
                while item not in floor.view.items:
                    if sender.poll() is not None:
                        raise subprocess.CalledProcessError(sender.returncode, command)
                    with suppress(TimeoutError):
                        await asyncio.wait_for(heard.wait(), 1)
                    heard.clear()
                delays_ms.append(1000 * (perf_counter() - began_s))
    return delays_ms[1:]  # The first waited for the sender to start.

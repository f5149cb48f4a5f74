"""The peak memory of `floorwalker run` after many closed items, against a tenth as many."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from figures import Figure
from floors import START_S, Command
from msgspec.json import encode
from programs import FLOORWALKER, environment, wall_s

AGENTS, WAITING = 50, 500

_FREE = 'presence in ["available", "busy"] and has_capacity and has_skills'
_RULES = f"""
workstreams.chat = {{ channel = "voice", concurrent_calls = true, offer_timeout = 86400 }}
[queues.help]
workstream = "chat"
method = "custom"
assign = [
    {{ name = "Own", when = '{_FREE} and agent.account == item.account' }},
    {{ name = "Anybody", when = '{_FREE}' }},
]"""

# A process's peak starts at its parent's size, so the parent has to be a small one.
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def figures(quick: bool) -> Iterator[Figure]:
    many = 2_000 if quick else 1_000_000
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "rules.toml").write_text(_RULES)
        wall_s(folder, [FLOORWALKER, "run", folder / "rules.toml", "/dev/null"])  # Compiling has a peak of its own.
        ours, baseline = _peak_mb(folder, many), _peak_mb(folder, many // 10)
    what = f"Peak memory of `run` after {many:,} closed items, against {many // 10:,}"
    yield Figure(what, "MB", ours, baseline, at_most=1.2)


def _peak_mb(folder: Path, closed: int) -> float:
    script = folder / "script.jsonl"
    with script.open("wb") as file:
        file.writelines(encode(command) + b"\n" for command in _script(closed))
    command: list[str | Path] = [sys.executable, "-c", _PEAK, FLOORWALKER, "run", folder / "rules.toml", script]
    return int(subprocess.check_output(command, env=environment(folder))) / 1e6


def _script(closed: int) -> Iterator[Command]:
    """One agent is free at a time, so it is known who is offered what. No id, account or rare skill comes twice."""

    def arrival(number: int) -> Command:
        return {"do": "add_item", "item": f"item-{number}", "queue": "help", "attrs": {"account": number}}

    def acceptance(number: int) -> Command:
        return {"do": "accept", "item": f"item-{number}", "agent": f"agent-{number % AGENTS}"}

    yield {"do": "tick", "at": START_S}
    yield from map(arrival, range(AGENTS + WAITING))
    for number in range(AGENTS):
        yield {"do": "add_agent", "agent": f"agent-{number}", "queues": ["help"], "attrs": {"account": -1}}
        yield acceptance(number)
    for number in range(closed * 9 // 10):
        yield {"do": "complete", "item": f"item-{number}", "at": START_S + number}
        yield acceptance(number + AGENTS)
        yield arrival(number + AGENTS + WAITING)
        if number % 9 == 0:
            yield {"do": "add_item", "item": f"rare-{number}", "queue": "help", "skills": {f"skill-{number}": 1}}
            yield {"do": "cancel", "item": f"rare-{number}"}

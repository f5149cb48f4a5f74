"""Runs the real `floorwalker` command, as a user's installation would."""

import os
import subprocess
import sysconfig
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter

FLOORWALKER = Path(sysconfig.get_path("scripts"), "floorwalker")


def environment(folder: Path) -> dict[str, str]:
    """Python keeps bytecode in that folder, whatever the shell says, so only a first run compiles."""
    usual = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return usual | {"PYTHONPYCACHEPREFIX": str(folder / "bytecode")}


def wall_s(folder: Path, command: Sequence[str | Path]) -> float:
    """From start to exit. It fails if the program does, as `run` and `send` do when a line is refused."""
    began_s = perf_counter()
    subprocess.run(command, env=environment(folder), stdout=subprocess.DEVNULL, check=True)
    return perf_counter() - began_s

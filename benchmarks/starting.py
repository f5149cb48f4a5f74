"""How long `floorwalker --version` takes, against a Python that does nothing."""

import venv
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from figures import Figure, side_by_side
from programs import FLOORWALKER, wall_s

import floorwalker


def figures(quick: bool) -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        # A developer's environment has start-up hooks, which slow the bare Python and so flatter the ratio.
        venv.create(folder / "venv", symlinks=True)
        (packages,) = folder.glob("venv/lib/*/site-packages")
        (packages / "floorwalker").symlink_to(Path(floorwalker.__file__).parent)
        python = folder / "venv/bin/python"

        def version_ms() -> float:
            return 1000 * wall_s(folder, [python, FLOORWALKER, "--version"])

        version_ms()
        ours, bare = side_by_side(3 if quick else 41, version_ms, lambda: 1000 * wall_s(folder, [python, "-c", "pass"]))
    yield Figure("`floorwalker --version`, against `python -c pass`", "ms", ours, bare, at_most=8)

"""The locks behind the README's first command. `.ci/run` runs the command itself."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]


def pins(lock):
    return dict(re.findall(r"(?m)^([\w.-]+)==(\S+)", (ROOT / lock).read_text(encoding="utf-8")))


def test_the_demo_installs_the_dependencies_and_no_extra():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = {re.match(r"[\w.-]+", requirement)[0] for requirement in project["dependencies"]}
    demo = pins("requirements-demo.lock").keys()

    assert needed <= demo
    assert not demo & {"aiohttp", "asyncpg", "ciw", "fastapi", "mypy", "playwright", "pytest"}


def test_the_demo_runs_on_the_versions_that_are_tested():
    assert pins("requirements-demo.lock").items() <= pins("requirements.lock").items()

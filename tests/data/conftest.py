import sqlite3
from contextlib import AsyncExitStack, closing

import postgres_server
import pytest

from floorwalker.data.live.clock import Clock
from floorwalker.data.live.floor import Floor
from floorwalker.engine.model.times import parse_time
from floorwalker.engine.rules.rulebook.read import read_rules

RULES = """
[workstreams.chat]
offer_timeout = 30
wrap_up = 10

[workstreams.calls]
channel = "voice"

[queues.help]
workstream = "chat"

[queues.sales]
workstream = "calls"
"""


class Time:
    """A wall clock and a monotonic one, which move only when told."""

    def __init__(self):
        self.wall_ms = parse_time("2026-03-02T09:00:00Z")
        self.monotonic_ms = 5000

    def run(self, seconds):
        self.wall_ms += round(seconds * 1000)
        self.monotonic_ms += round(seconds * 1000)

    def clock(self):
        return Clock(lambda: self.wall_ms, lambda: self.monotonic_ms)


class Site:
    """One floor's file, which a test may open as often as it likes."""

    rules = RULES

    def __init__(self, path, stack):
        self.path, self.location, self.time, self._stack = path, str(path), Time(), stack

    async def create(self, kind):
        await Floor.create(self.location, read_rules(RULES), kind)
        return self

    async def open(self, **options):
        floor = await Floor.open(self.location, clock=self.time.clock(), **options)
        return await self._stack.enter_async_context(floor)

    def sql(self, statement):
        if "://" in self.location:
            return postgres_server.sql(self.location, statement)
        with closing(sqlite3.connect(self.path)) as connection, connection:
            return connection.execute(statement).fetchall()


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_databases") and "site" in metafunc.fixturenames:
        alone = metafunc.definition.get_closest_marker("sqlite_only")
        metafunc.parametrize("site_location", ["sqlite"] if alone else ["sqlite", "postgresql"], indirect=True)


@pytest.fixture
def site_location(request, tmp_path):
    """A file; and in a test that is marked `both_databases`, a database too."""
    on_server = getattr(request, "param", None) == "postgresql"
    return request.getfixturevalue("database") if on_server else str(tmp_path / "floor.db")


@pytest.fixture
async def site(tmp_path, site_location):
    async with AsyncExitStack() as stack:
        site = Site(tmp_path / "floor.db", stack)
        site.location = site_location
        yield site


@pytest.fixture
async def live_site(site):
    return await site.create("live")


@pytest.fixture
async def simulated_site(site):
    return await site.create("simulated")

"""What only a server has: its lock, its notifications, its addresses and its restarts."""

import asyncio
import socket
from urllib.parse import urlsplit

import pytest
from postgres_server import new_database, sql

from floorwalker.data.errors import FloorError
from floorwalker.data.live.floor import Floor
from floorwalker.data.store import records, sqlite
from floorwalker.data.store.head import prove_writable
from floorwalker.data.store.store import Store

TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"


@pytest.fixture
def site_location(database):
    return database


def chat(item):
    return {"do": "add_item", "item": item, "queue": "help"}


async def until(holds):
    async with asyncio.timeout(30):
        while not holds():
            await asyncio.sleep(0.01)


async def test_a_database_with_no_floor_is_refused_untouched(site):
    with pytest.raises(FloorError, match="there is no floor at"):
        await site.open()
    assert site.sql(TABLES) == []


@pytest.mark.parametrize("table", ["floor", "events"])
async def test_another_programs_table_is_neither_read_nor_overwritten(site, table):
    site.sql(f"CREATE TABLE {table} AS SELECT 1 AS format")
    with pytest.raises(FloorError, match="not a Floorwalker floor"):
        await site.open()
    with pytest.raises(FloorError, match=f"already has a table `{table}`"):
        await site.create("live")
    assert (site.sql(TABLES), site.sql(f"SELECT * FROM {table}")) == ([(table,)], [(1,)])


async def test_of_two_who_create_at_once_one_succeeds(site):
    outcomes = await asyncio.gather(site.create("live"), site.create("live"), return_exceptions=True)
    assert sorted("already exists" in str(outcome) for outcome in outcomes) == [False, True]
    assert (await site.open()).kind == "live"


async def test_a_failed_creation_leaves_nothing(site, monkeypatch):
    monkeypatch.setattr(records, "save_checkpoint", lambda connection, *_: connection.exec_driver_sql("SELECT 1 / 0"))
    with pytest.raises(FloorError, match="division by zero"):
        await site.create("live")
    assert site.sql(TABLES) == []


async def test_a_database_that_cannot_hold_every_name_is_refused(site):
    site.location = new_database(site.location, "ENCODING LATIN1 TEMPLATE template0")
    with pytest.raises(FloorError, match="needs UTF8"):
        await site.create("live")


@pytest.mark.parametrize(
    ("harm", "message"), [("DROP TABLE items", "damaged"), ("UPDATE floor SET format = format + 1", "newer release")]
)
async def test_a_damaged_or_newer_floor_is_refused(live_site, harm, message):
    live_site.sql(harm)
    with pytest.raises(FloorError, match=message):
        await live_site.open()


async def test_the_lock_is_waited_for_but_not_for_ever_and_holds_up_no_reader(live_site, monkeypatch):
    floor = await live_site.open()
    async with await Store.open(live_site.location) as other:
        async with other.writing():
            waiting = asyncio.create_task(floor.send(chat("c1")))
            await until(lambda: live_site.sql("SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"))
            assert (await live_site.open(read_only=True)).view.items == {}
        await waiting
        monkeypatch.setattr(sqlite, "LOCK_TIMEOUT_S", 0.05)
        async with other.writing():
            with pytest.raises(FloorError, match="locked for too long"):
                await floor.send(chat("c2"))
    await until(lambda: floor.stale is None)
    assert list(floor.view.items) == ["c1"]


async def test_only_another_connections_commit_is_news(live_site):
    async with await Store.open(live_site.location) as store:
        async with store.writing():
            await store.run(prove_writable)
        assert not await store.changed()
        await (await live_site.open()).send(chat("c1"))
        assert [await store.changed(), await store.changed()] == [True, False]


async def test_each_schema_has_a_floor_and_a_lock_of_its_own(live_site):
    live_site.sql("CREATE SCHEMA north")
    async with await Store.open(live_site.location) as store, store.writing():
        live_site.location += "?options=-csearch_path%3Dnorth"
        await (await (await live_site.create("live")).open()).send(chat("c1"))
    assert [live_site.sql(f"SELECT id FROM {schema}.items") for schema in ("public", "north")] == [[], [("c1",)]]


async def test_libpqs_variables_fill_in_what_the_url_leaves_out(live_site, monkeypatch):
    url = urlsplit(live_site.location)
    given = {"HOST": url.hostname, "PORT": url.port, "USER": url.username, "PASSWORD": url.password}
    for name, value in {**given, "DATABASE": url.path[1:], "APPNAME": "north", "CONNECT_TIMEOUT": 30}.items():
        monkeypatch.setenv(f"PG{name}", str(value))
    async with await Floor.open("postgresql://"), await Floor.open("postgres://?sslmode=disable&connect_timeout=20"):
        assert len(live_site.sql("SELECT 1 FROM pg_stat_activity WHERE application_name = 'north'")) == 2
    monkeypatch.setenv("PGSSLMODE", "require")  # This server has no TLS.
    with pytest.raises(FloorError, match="SSL"):
        await Floor.open("postgresql://")


@pytest.mark.parametrize("mode", ["fast", "immediate"])
async def test_a_floor_outlives_a_restart_and_hears_of_commits_again(postgres_server, site, monkeypatch, mode):
    monkeypatch.setattr("floorwalker.data.live.writer.RECOVER_S", 0.05)
    site.location = postgres_server.new_database()
    await site.create("live")
    async with await site.open() as writer, await site.open(read_only=True) as reader:
        await writer.send(chat("c1"))
        postgres_server.stop(mode)
        with pytest.raises(FloorError, match=r"was lost|no server is listening"):
            await writer.send(chat("c2"))
        await until(lambda: "no server is listening" in (reader.stale or ""))
        postgres_server.start()
        await until(lambda: reader.stale is None and writer.stale is None)
        await writer.send(chat("c3"))
        await until(lambda: list(reader.view.items) == ["c1", "c3"])
    assert sql(site.location, "SELECT count(*) FROM commands") == [(2,)]


async def test_a_connection_has_tcp_keepalive(live_site, monkeypatch):
    loop, transports = asyncio.get_running_loop(), []
    create = loop.create_connection

    async def noting(*arguments, **options):
        transport, protocol = await create(*arguments, **options)
        transports.append(transport)
        return transport, protocol

    monkeypatch.setattr(loop, "create_connection", noting)
    await live_site.open()
    assert transports[-1].get_extra_info("socket").getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)

"""A floor's file is made whole or not at all, and a wrong one is refused untouched."""

import asyncio
import os
import stat

import pytest
from sqlalchemy.dialects import postgresql
from sqlalchemy.schema import CreateTable

from floorwalker.data.errors import FloorError
from floorwalker.data.live.floor import Floor
from floorwalker.data.store import records
from floorwalker.data.store.tables import METADATA


def files(site):
    return {path.name: path.read_bytes() for path in site.path.parent.iterdir()}


async def refused_untouched(site, message):
    before = files(site)
    with pytest.raises(FloorError, match=message):
        await site.open()
    assert files(site) == before


@pytest.mark.parametrize("read_only", [False, True])
async def test_a_closed_floor_is_one_file(live_site, read_only):
    floor = await live_site.open(read_only=read_only)
    await floor.close()
    assert list(files(live_site)) == ["floor.db"]
    assert live_site.sql("PRAGMA journal_mode") == [("wal",)]


@pytest.mark.skipif(os.name != "posix", reason="file modes are POSIX's")
async def test_only_its_owner_can_read_a_floor_and_its_side_files(live_site):
    floor = await live_site.open()
    await floor.send({"do": "cycle"})
    modes = [stat.S_IMODE(path.stat().st_mode) for path in live_site.path.parent.iterdir()]
    assert modes == [0o600] * 3


async def test_creating_never_overwrites(site):
    site.path.write_text("precious")
    with pytest.raises(FloorError, match="already exists"):
        await site.create("live")
    assert files(site) == {"floor.db": b"precious"}


@pytest.mark.parametrize("hard_links", [True, False])
async def test_of_two_who_create_at_once_one_succeeds(site, monkeypatch, hard_links):
    def no_links(*_):
        raise PermissionError

    if not hard_links:
        monkeypatch.setattr(os, "link", no_links)
    outcomes = await asyncio.gather(site.create("live"), site.create("live"), return_exceptions=True)
    assert sorted(isinstance(outcome, FloorError) for outcome in outcomes) == [False, True]
    assert list(files(site)) == ["floor.db"]
    assert (await site.open()).kind == "live"


async def test_a_failed_creation_leaves_nothing(site, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(records, "save_checkpoint", full_disk)
    with pytest.raises(FloorError, match="No space left"):
        await site.create("live")
    assert files(site) == {}


async def test_an_earlier_floors_log_is_not_played_into_a_new_one(site):
    site.path.with_name("floor.db-wal").write_text("commits")
    with pytest.raises(FloorError, match="earlier floor"):
        await site.create("live")
    assert files(site) == {"floor.db-wal": b"commits"}


async def test_a_missing_floor_is_not_made_by_opening(site):
    await refused_untouched(site, "there is no floor at")


@pytest.mark.parametrize("content", [b"", b"x", b"[queues.help]\n" * 500])
async def test_another_kind_of_file_is_refused(site, content):
    site.path.write_bytes(content)
    await refused_untouched(site, "not a Floorwalker floor")


async def test_another_programs_database_is_refused(site):
    site.sql("PRAGMA journal_mode = WAL")
    site.sql("CREATE TABLE floor (format)")
    await refused_untouched(site, "not a Floorwalker floor")


async def test_a_newer_format_is_refused_whatever_its_other_columns(live_site):
    live_site.sql("UPDATE floor SET format = format + 1")
    live_site.sql("ALTER TABLE floor DROP COLUMN host")
    await refused_untouched(live_site, "newer release")


async def test_a_cut_file_is_refused(live_site):
    live_site.path.write_bytes(live_site.path.read_bytes()[:10_000])
    await refused_untouched(live_site, "damaged")


@pytest.mark.parametrize(
    "harm",
    [
        "DROP TABLE items",
        "DELETE FROM floor",
        "DELETE FROM rulebooks",
        "DELETE FROM agents",
        "UPDATE floor SET kind = 'other'",
        "UPDATE floor SET body = '[]'",
        "UPDATE items SET body = '{'",
        "UPDATE agents SET body = '{}'",
    ],
)
async def test_damaged_tables_are_refused(live_site, harm):
    async with await live_site.open() as floor:
        await floor.send({"do": "add_agent", "agent": "ann", "queues": ["help"]})
        await floor.send({"do": "add_item", "item": "c1", "queue": "help"})
    live_site.sql(harm)
    await refused_untouched(live_site, "damaged")


async def test_a_name_may_hold_what_a_url_could_not(site):
    site.location = str(site.path.with_name("a b?c#d%20é.db"))
    await site.create("live")
    assert (await site.open()).name == "a b?c#d%20é.db"


async def test_a_url_is_refused_without_showing_its_password():
    with pytest.raises(FloorError) as refusal:
        await Floor.open("unknown://ann:secret@/floor")
    assert "secret" not in str(refusal.value)


def test_times_and_sequence_numbers_have_64_bits_on_postgresql():
    for table in METADATA.tables.values():
        definition = str(CreateTable(table).compile(dialect=postgresql.dialect()))
        for column in table.c:
            if column.name.endswith("_ms") or column.name == "seq":
                assert f"{column.name} BIGINT" in definition

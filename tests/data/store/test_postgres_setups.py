"""PostgreSQL as it is often run: with a standby, TLS, a pooler or more than one role."""

import asyncio
import re
import secrets
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from postgres_server import PostgresServer, certificate, need, programs, sql

from floorwalker.cli import main
from floorwalker.data.errors import FloorError
from floorwalker.data.live.floor import Floor
from floorwalker.data.store.prune import prune
from floorwalker.data.store.store import Store
from floorwalker.data.store.verify import verify
from floorwalker.engine.rules import read_rules

RULES = read_rules("[workstreams.chat]\n[queues.help]\nworkstream = 'chat'\n")
PAGE = (Path(__file__).parents[3] / "docs" / "postgresql.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def server():
    need("PostgreSQL", programs())
    with PostgresServer() as server:
        yield server


@pytest.fixture(scope="module")
def authority(server):
    return server.use_tls()


@pytest.fixture
async def url(server):
    await Floor.create(url := server.new_database(), RULES, "live")
    await add(url, "c1")
    return url


async def add(url, item):
    async with await Floor.open(url) as floor:
        await floor.send({"do": "add_item", "item": item, "queue": "help"})


async def until(holds):
    async with asyncio.timeout(30):
        while not holds():
            await asyncio.sleep(0.01)


async def run(*words):
    return await asyncio.to_thread(main, list(map(str, words)))


async def refusal(url):
    with pytest.raises(FloorError) as caught:
        await verify(url)
    assert urlsplit(url).password not in str(caught.value)
    return str(caught.value).rpartition(urlsplit(url).query or "/floor_")[2]


def at_port(url, port):
    return url.replace(f":{urlsplit(url).port}/", f":{port}/")


async def test_a_standby_is_read_and_followed_even_through_its_promotion(server, url, tmp_path):
    with PostgresServer(standby_of=server) as standby:
        there = at_port(url, standby.port)
        for words in (["report"], ["events"], ["verify"], ["backup", tmp_path / "backup.db"]):
            assert await run(words[0], there, *words[1:]) == 0
        with pytest.raises(FloorError, match="is a standby"):
            await add(there, "refused")
        async with await Floor.open(there, read_only=True) as floor:
            await add(url, "c2")
            await until(lambda: "c2" in floor.view.items)
            standby.promote()
            for item in ("c3", "c4"):
                await add(there, item)
                await until(lambda item=item: item in floor.view.items)


async def test_tls_works_with_our_own_authority_or_the_systems(authority, url, monkeypatch):
    assert (await verify(f"{url}?sslmode=verify-full&sslrootcert={authority}&channel_binding=prefer")).problems == []
    monkeypatch.setenv("SSL_CERT_FILE", str(authority))
    assert (await verify(f"{url}?sslrootcert=system")).problems == []


async def test_each_fault_of_tls_is_named(authority, url, tmp_path, monkeypatch):
    (other, other_key), (_, wrong_key) = certificate(tmp_path, "other"), certificate(tmp_path, "third")
    missing, checked = tmp_path / "missing", "sslmode=verify-full&sslrootcert="
    monkeypatch.setenv("SSL_CERT_FILE", str(other))
    for options, words in {
        f"{checked}{missing}": f"`sslrootcert` names {missing}, which cannot be read (No such file",
        f"{checked}{tmp_path}": f"`sslrootcert` names {tmp_path}, which cannot be read",
        f"{checked}{other_key}": "is not a certificate file",
        f"{checked}{other}": "the server's certificate is refused",
        f"{checked}{authority}&sslcrl={missing}": "`sslcrl` names",
        f"sslcert={missing}": "`sslcert` names",
        f"sslcert={other}&sslkey={missing}": "`sslkey` names",
        f"sslcert={other}&sslkey={wrong_key}": f"is not the key of {other}",
        "sslrootcert=system": "the server's certificate is refused",
        "sslrootcert=system&sslmode=require": "`sslrootcert` is `system`, which needs sslmode=verify-full",
        "channel_binding=require": "`channel_binding` can only be",
        "gssencmode=disable": "`gssencmode` is not supported",
    }.items():
        assert words in await refusal(f"{url}?{options}")
    monkeypatch.setenv("SSL_CERT_FILE", str(missing))
    assert "no file of authorities" in await refusal(f"{url}?sslrootcert=system")
    monkeypatch.setenv("PGSSLROOTCERT", str(missing))
    assert "(from PGSSLROOTCERT) names" in await refusal(f"{url}?sslmode=verify-ca")
    monkeypatch.setenv("PGCHANNELBINDING", "require")
    assert "(from PGCHANNELBINDING) can only be" in await refusal(url)


@pytest.mark.parametrize("setting", ["default_pool_size = 1", "server_round_robin = 0", "server_round_robin = 1"])
async def test_a_pooler_in_transaction_mode_is_named_and_left_as_it_was(server, url, setting):
    with server.pooler("pool_mode = transaction", setting) as port:
        for _ in range(3):
            assert "a pooler in transaction mode" in await refusal(at_port(url, port))
        assert sql(at_port(url, port), "SHOW default_transaction_read_only") == [("off",)]


async def test_a_pooler_in_session_mode_works_and_its_refusals_are_passed_on(server, url):
    with server.pooler("pool_mode = session") as port:
        async with await Floor.open(pooled := at_port(url, port)) as floor:
            await add(pooled, "c2")
            await until(lambda: "c2" in floor.view.items)
        assert "authentication failed" in await refusal(pooled.replace(server.password, "mistaken"))
    with server.pooler("pool_mode = session", "default_pool_size = 1") as port:
        assert (await verify(at_port(url, port))).problems == []


async def test_the_documented_grants_are_enough_and_their_lack_is_named(server, url, tmp_path):
    password = secrets.token_hex(8)
    sql(url, "REVOKE ALL ON SCHEMA public FROM PUBLIC")
    for role in ("reader", "writer"):
        sql(url, f"CREATE ROLE {role} LOGIN PASSWORD '{password}'")
    reader, writer = (url.replace(f"tester:{server.password}", f"{role}:{password}") for role in ("reader", "writer"))
    usage, *others = re.findall(r"^GRANT .*;", PAGE, re.MULTILINE)
    assert "lacks USAGE" in await refusal(reader)
    sql(url, usage)
    assert re.search("permission denied for table .*GRANTs", await refusal(reader))
    for grant in others:
        sql(url, grant)
    await add(writer, "c2")
    assert await run("token", "add", writer, "crm", "--role", "feed") == 0
    for words in (["report"], ["verify"], ["backup", tmp_path / "backup.db"]):
        assert await run(words[0], reader, *words[1:]) == 0
    with pytest.raises(FloorError, match="permission denied"):
        await add(reader, "refused")
    async with await Store.open(writer) as store, store.reading() as head:
        last_event = head.last_event
    assert (await prune(writer, 2**50)).events == last_event

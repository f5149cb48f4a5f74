"""Many streams share a few connections, and one too many is refused."""

import asyncio
import socket
from contextlib import AsyncExitStack

import httpx
import uvicorn

from floorwalker.api.server import make_app
from floorwalker.data.live.floor import Floor
from floorwalker.data.store.store import Store
from floorwalker.data.store.tokens import add_token
from floorwalker.engine.rules import read_rules

STREAMS = 30


async def test_streams_catch_up_on_a_few_connections_up_to_the_limit(location, monkeypatch):
    await Floor.create(location, read_rules("[queues.help]"), "live")
    async with await Store.open(location) as store, store.writing():
        headers = {"Authorization": f"Bearer {await store.run(add_token, 'wall', 'viewer', None, 0)}"}
    opened, real = [], Store.open
    monkeypatch.setattr(Store, "open", lambda *given, **named: opened.append(given) or real(*given, **named))

    async with AsyncExitStack() as stack:
        floor = await stack.enter_async_context(await Floor.open(location))
        await floor.send_many([{"do": "add_item", "item": f"c{n}", "queue": "help"} for n in range(20)])
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        server = uvicorn.Server(uvicorn.Config(make_app(floor, STREAMS), log_level="error", ws="none"))
        serving = asyncio.create_task(server.serve([listener]))
        stack.push_async_callback(asyncio.wait_for, serving, 30)
        stack.callback(setattr, server, "should_exit", True)
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/v1/events"
        client = await stack.enter_async_context(httpx.AsyncClient(headers=headers, trust_env=False, timeout=60))

        async def follow():
            return await client.send(client.build_request("GET", url, headers={"Last-Event-ID": "0"}), stream=True)

        streams = await asyncio.gather(*(follow() for _ in range(STREAMS)))
        readers = [stream.aiter_lines() for stream in streams]
        for lines in readers:
            while await anext(lines) != "id: 20":
                pass
        assert len(opened) <= 5

        refused = await client.get(url)
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "5")
        assert f"already has {STREAMS} streams" in refused.json()["detail"]
        await streams[0].aclose()
        async with asyncio.timeout(30):
            while (again := await follow()).status_code != 200:
                await again.aclose()

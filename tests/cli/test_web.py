"""`--web`, against real servers. FLOORWALKER_LONG=1 adds a scene, and a run in Chromium."""

import asyncio
import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import aiohttp
import pytest

AWKWARD = "a $(touch ran) `touch ran`; 'b\" <i>&.db"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX file names, signals and ps")
long_only = pytest.mark.skipif(not os.environ.get("FLOORWALKER_LONG"), reason="runs only with FLOORWALKER_LONG=1")


@contextmanager
def serving(folder, *arguments):
    command = [sys.executable, "-m", "floorwalker", *arguments, "--web", "--port", "0"]
    env = os.environ | {"TMPDIR": str(folder)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=folder, env=env, text=True, **pipes) as server:
        try:
            server.said = server.stdout.readline()
            found = re.search(r"(http://127\.0\.0\.1:\d+)/", server.said)
            assert found, server.said
            server.url = found[1]
            yield server
        finally:
            server.terminate()
            server.said += server.communicate(timeout=60)[0]
    assert server.returncode == 0
    assert "Traceback" not in server.said


def tab(session, url):
    return session.ws_connect(f"{url}/ws?width=140&height=40", origin=url)


def words(output):
    return re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]", "", output.decode(errors="replace"))


async def until_shown(websocket, text):
    output = b""
    async with asyncio.timeout(60):
        while text not in words(output):
            output += await websocket.receive_bytes()


@posix_only
async def test_a_tab_shows_the_floor_with_its_flags_and_other_pages_are_refused(floorwalker, tmp_path):
    await asyncio.to_thread(floorwalker, "init", str(tmp_path / AWKWARD))
    with serving(tmp_path, "open", AWKWARD, "--read-only") as server:
        port = urlsplit(server.url).port
        async with aiohttp.ClientSession() as session:
            async with session.get(server.url) as response:
                page = await response.text()
            assert "&lt;i&gt;&amp;.db" in page
            assert "<i>" not in page
            assert re.findall(r"\w+://[^/]+", page) == [f"ws://127.0.0.1:{port}"]
            assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]

            for headers in (
                {},
                {"Origin": "null"},
                {"Origin": "http://elsewhere.invalid"},
                {"Origin": f"http://127.0.0.1:{port - 1}"},
                {"Origin": f"http://localhost.invalid:{port}", "Host": f"localhost.invalid:{port}"},
            ):
                with pytest.raises(aiohttp.WSServerHandshakeError) as refusal:
                    await session.ws_connect(f"{server.url}/ws", headers=headers)
                assert refusal.value.status == 403

            async with tab(session, server.url) as websocket:
                await until_shown(websocket, "read-only")
    assert not (tmp_path / "ran").exists()


@posix_only
@long_only
async def test_a_scene_carries_over_and_stopping_the_server_clears_it_away(tmp_path):
    async with aiohttp.ClientSession() as session:
        with serving(tmp_path, "demo", "--scenario", "buckets") as server:
            websocket = await tab(session, server.url)
            await until_shown(websocket, "gold")
            assert list(tmp_path.iterdir())
            server.terminate()
            async for _ in websocket:
                pass
            await asyncio.to_thread(server.wait, 60)
    assert list(tmp_path.iterdir()) == []


@posix_only
async def test_a_password_is_in_no_page_log_or_process_list(floorwalker, database, tmp_path):
    password = urlsplit(database).password or f"made-up-{os.getpid()}"
    url = database if password in database else f"{database}{'&' if '?' in database else '?'}password={password}"
    assert (await asyncio.to_thread(floorwalker, "init", url))[0] == 0
    with serving(tmp_path, "open", url) as server:
        async with aiohttp.ClientSession() as session, tab(session, server.url) as websocket:
            await until_shown(websocket, "chats")
            page = await (await session.get(server.url)).text()
            listed = subprocess.check_output(["ps", "-Aww", "-o", "pid=,ppid=,args="], text=True).splitlines()
    ours = [line for line in listed if str(server.pid) in line.split()[:2]]
    assert len(ours) == 2
    assert password not in "".join([page, server.said, *ours])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["open", "absent.db", "--web"], "absent.db"),
        (["open", "absent.db", "--port", "1"], "--port needs --web"),
        (["demo", "--web", "--scenario", "bukets"], "there is no scenario"),
        (["demo", "--web", "--headless", "1"], "not both"),
        (["demo", "--web", "--traffic", "absent.csv", "--agents", "1"], "absent.csv"),
    ],
)
def test_a_mistake_is_told_before_serving(floorwalker, arguments, message):
    status, _, errors = floorwalker(*arguments)
    assert (status, errors.count("\n")) == (2, 1)
    assert message in errors


def test_a_busy_port_is_told(floorwalker, monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(sys, "argv", ["floorwalker"])
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, output, errors = floorwalker("demo", "--web", "--port", str(port))
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert f"cannot listen on 127.0.0.1:{port}" in errors


def test_a_missing_extra_is_told(floorwalker, monkeypatch):
    monkeypatch.setitem(sys.modules, "textual_serve", None)
    status, _, errors = floorwalker("demo", "--web")
    assert status == 2
    assert "needs the web extra" in errors


@posix_only
@long_only
@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on the PATH")
def test_in_chromium(tmp_path):
    from playwright.sync_api import sync_playwright

    frames, fetched, errors = [], [], []

    def wait_for(text):
        for _ in range(200):
            if text in words(b"".join(frame for frame in frames if isinstance(frame, bytes))):
                return
            page.wait_for_timeout(200)
        pytest.fail(f"{text} was never shown: {errors}")

    with serving(tmp_path, "demo") as server, sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=[*flags, "--disable-sync"])
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.on("request", lambda request: fetched.append(request.url))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("websocket", lambda websocket: websocket.on("framereceived", lambda frame: frames.append(frame)))
        page.goto(server.url)
        wait_for("Queues")
        page.wait_for_selector("#opening", state="hidden")
        page.screenshot(path=tmp_path / "dashboard.png")
        page.keyboard.press("q")  # With no click first: the page must take the keyboard by itself.
        page.wait_for_selector("#closed", state="visible")
        browser.close()
    assert errors == []
    assert {urlsplit(url).netloc for url in fetched} == {urlsplit(server.url).netloc}

"""The integration guide and its example program, against a real server."""

import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.request import Request, urlopen

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
EXAMPLE = [sys.executable, "-I", "-S", str(ROOT / "examples" / "feed_tickets.py")]
UNTIL_CTRL_C = ("/v1/events", "feed_tickets.py")
DONE = "finished with status"

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the guide is for a POSIX shell")


@contextmanager
def started(command, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, bufsize=0, start_new_session=True, **pipes | options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def read_until(process, pattern):
    printed, deadline = "", time.monotonic() + 60
    while not (found := re.search(pattern, printed, re.DOTALL)):
        ready, _, _ = select.select([process.stdout], [], [], max(0, deadline - time.monotonic()))
        more = process.stdout.read(65536) if ready else b""
        assert more, f"expected {pattern}, but got:\n{printed}"
        printed += more.decode()
    return found


def steps(markdown):
    """Each command of the console blocks, with a pattern for the output that is shown."""
    for token in MarkdownIt().parse(markdown):
        if token.type == "fence":
            assert token.info == "console"
            for turn in re.split(r"^\$ ", token.content, flags=re.MULTILINE)[1:]:
                command, shown = re.split(r"(?<!\\)\n", turn, maxsplit=1)
                yield command, ".*".join(map(re.escape, shown.strip().split("...")))


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_guide_is_true(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    guide = (ROOT / "docs" / "integration.md").read_text(encoding="utf-8").replace("8340", str(port))
    assert "add_item" in str(list(steps(guide)))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    with started(["bash"], cwd=tmp_path, env=env) as shell:
        for command, shown in steps(guide):
            if any(sign in command for sign in UNTIL_CTRL_C):
                # In a subshell, which leaves `$!` as the server's. `env` takes the place of a leading assignment.
                shell.stdin.write(f"(echo $BASHPID > pid; exec env {command}) 2>&1 | cat; echo {DONE} $?\n".encode())
                read_until(shell, rf"\A{shown}")
                os.kill(int((tmp_path / "pid").read_text()), signal.SIGTERM)
                read_until(shell, rf"{DONE} \d+\n")
                continue
            shell.stdin.write(f"{command}\necho {DONE} $?\n".encode())
            printed, status = read_until(shell, rf"(.*){DONE} (\d+)\n").groups()
            assert re.fullmatch(shown, printed.strip(), re.DOTALL), f"{command}\n{printed}"
            assert status == "0", command


def bad_network(url, lost_keys):
    """Loses the first answer to each command, and cuts each stream off in the middle of its second message."""

    class Relay(BaseHTTPRequestHandler):
        def forward(self, body=None):
            return urlopen(Request(url + self.path, body, dict(self.headers)), timeout=60)

        def answer(self, body):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(body)

        def do_POST(self):
            with self.forward(self.rfile.read(int(self.headers["Content-Length"]))) as answer:
                if (key := self.headers["Idempotency-Key"]) in lost_keys:
                    self.answer(answer.read())
                lost_keys.add(key)

        def do_GET(self):
            with suppress(OSError), self.forward() as stream:
                self.answer(b"".join(iter(stream.readline, b"\n")) + b"\n")
                self.wfile.write(stream.readline() + stream.read(12))

    return ThreadingHTTPServer(("127.0.0.1", 0), Relay)


def test_the_example_loses_and_repeats_nothing_on_a_bad_network(tmp_path):
    floorwalker, floor, lost_keys = [sys.executable, "-m", "floorwalker"], str(tmp_path / "centre.db"), set()
    subprocess.run([*floorwalker, "init", floor], check=True)
    token = subprocess.check_output([*floorwalker, "token", "add", floor, "desk", "--role", "feed"], text=True).strip()
    with started([*floorwalker, "serve", floor, "--port", "0"]) as server:
        url = read_until(server, r"(http://127\.0\.0\.1:\d+)\D")[1]
        with bad_network(url, lost_keys) as relay:
            threading.Thread(target=relay.serve_forever, daemon=True).start()
            command, env = [*EXAMPLE, f"http://127.0.0.1:{relay.server_port}"], {"FLOORWALKER_TOKEN": token}
            with started(command, env=env, stderr=subprocess.DEVNULL) as example:
                printed = read_until(example, r".*ticket-3 item_added\n")[0]
            relay.shutdown()
        refused = subprocess.run([*EXAMPLE, url], env={"FLOORWALKER_TOKEN": "wrong"}, capture_output=True, timeout=60)
    assert printed.splitlines() == [f"ticket-{number} item_added" for number in (1, 2, 3)]
    assert len(lost_keys) == 3
    assert refused.returncode == 1
    assert refused.stderr.startswith(b"The server answered 401")

"""A private PostgreSQL server on loopback, in a temporary folder; and a standby, TLS or a pooler for it.

As a script, it runs a command with such a server named in FLOORWALKER_TEST_POSTGRES, for the tests to share.
With `--installed`, it only exits 0 if it could.
"""

import asyncio
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import asyncpg
import pytest

SHARED = "FLOORWALKER_TEST_POSTGRES"


def programs():
    """The folder of the server's programs, or None. Debian keeps them off the PATH."""
    found = shutil.which("pg_ctl") or max(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"), default=None)
    folder = found and Path(found).resolve().parent
    return folder if folder and (folder / "postgres").exists() else None


def need(name, found):
    """Skips a test that lacks PostgreSQL or a program used with it, except in CI, where it fails."""
    if not found:
        give_up = pytest.fail if os.environ.get("FLOORWALKER_NEED_POSTGRES") else pytest.skip
        give_up(f"{name} is not installed, so what is tested with it is left out")


def sql(url, statement):
    """Its rows, as tuples. It has a thread of its own, so that async tests can call it too."""

    async def fetch():
        connection = await asyncpg.connect(url)
        try:
            return [tuple(row) for row in await connection.fetch(statement)]
        finally:
            await connection.close()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, fetch()).result()


def new_database(url, options=""):
    """The URL of a new, empty database on that server."""
    name = f"floor_{secrets.token_hex(6)}"
    sql(url, f"CREATE DATABASE {name} {options}")
    return urlsplit(url)._replace(path=f"/{name}").geturl()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def certificate(folder, name):
    """The paths of a new self-signed certificate for 127.0.0.1, and of its key."""
    need("OpenSSL", shutil.which("openssl"))
    paths = folder / f"{name}.crt", folder / f"{name}.key"
    request = ["openssl", "req", "-x509", "-nodes", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"]
    subject = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*request, *subject, "-out", paths[0], "-keyout", paths[1]], check=True, capture_output=True)
    return paths


class PostgresServer:
    def __init__(self, standby_of=None):
        self._primary = standby_of

    def __enter__(self):
        self.folder, self.password = Path(tempfile.mkdtemp(prefix="floorwalker-postgres-")), secrets.token_hex(8)
        self.port = free_port()
        if self._primary:
            self.password = self._primary.password
        self.url = f"postgresql://tester:{self.password}@127.0.0.1:{self.port}/postgres"
        # PostgreSQL refuses to run as root.
        self._owner = {"user": "postgres"} if os.name == "posix" and os.geteuid() == 0 else {}
        try:
            (self.folder / "password").write_text(self.password)
            for path in (self.folder, self.folder / "password") if self._owner else ():
                shutil.chown(path, **self._owner)
            if self._primary:
                source = f"--dbname={self._primary.url}"
                self._run("pg_basebackup", source, "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
            else:
                login = ["--username=tester", "--pwfile=password", "--auth=scram-sha-256"]
                self._run("initdb", *login, "--encoding=UTF8", "--locale=C", "--no-sync")
            with (self.folder / "data/postgresql.conf").open("a") as settings:
                # Tests stop the server, never the machine, so it need not wait for the disk.
                settings.write(f"listen_addresses = '127.0.0.1'\nport = {self.port}\n")
                settings.write("unix_socket_directories = ''\nfsync = off\nshared_buffers = 32MB\n")
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        if (self.folder / "data/postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)

    def new_database(self):
        return new_database(self.url)

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log=log")

    def stop(self, mode="immediate"):
        """By default as in a crash: with no goodbye, and a recovery at the next start."""
        self._run("pg_ctl", "stop", "--wait", f"--mode={mode}")

    def restart(self, mode="immediate"):
        self.stop(mode)
        self.start()

    def promote(self):
        self._run("pg_ctl", "promote", "--wait")

    def use_tls(self):
        """Gives the path of the server's certificate."""
        paths = certificate(self.folder / "data", "server")
        for path in paths if self._owner else ():
            shutil.chown(path, **self._owner)
        sql(self.url, "ALTER SYSTEM SET ssl = on")
        self.restart("fast")
        return paths[0]

    @contextmanager
    def pooler(self, *settings):
        """Gives the port of a PgBouncer in front of this server."""
        need("PgBouncer", program := shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin"))
        port = free_port()
        (self.folder / "users").write_text(f'"tester" "{self.password}"\n')
        lines = ["[databases]", f"* = host=127.0.0.1 port={self.port}", "[pgbouncer]", "listen_addr = 127.0.0.1"]
        lines += [f"listen_port = {port}", "unix_socket_dir =", "auth_type = scram-sha-256", "auth_file = users"]
        (self.folder / "pooler.ini").write_text("\n".join([*lines, *settings, ""]))
        with subprocess.Popen([program, "--quiet", "pooler.ini"], cwd=self.folder, **self._owner) as process:
            try:
                while True:
                    assert process.poll() is None, "PgBouncer did not start"
                    with socket.socket() as probe:
                        if probe.connect_ex(("127.0.0.1", port)) == 0:
                            break
                    time.sleep(0.01)
                yield port
            finally:
                process.kill()

    def _run(self, program, *arguments):
        command = [programs() / program, "--pgdata=data", *arguments]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=90, **self._owner)
        assert done.returncode == 0, done.stdout + done.stderr


if __name__ == "__main__":
    if sys.argv[1:] == ["--installed"]:
        sys.exit(programs() is None)
    with PostgresServer() as server:
        sys.exit(subprocess.call(sys.argv[1:], env={**os.environ, SHARED: server.url}))

"""Feeds three made-up tickets to `floorwalker serve`, then prints what becomes of them until Ctrl+C.

    FLOORWALKER_TOKEN=... python3 examples/feed_tickets.py [URL]

It needs only the standard library. docs/integration.md explains it.
"""

import json
import os
import sys
import time
from collections.abc import Iterator
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

URL = sys.argv[1].rstrip("/") if len(sys.argv) > 1 else "http://127.0.0.1:8340"
TOKEN = os.environ.get("FLOORWALKER_TOKEN") or sys.exit("Set FLOORWALKER_TOKEN to a token with the feed role.")
TICKETS = {"ticket-1": "Wrong size", "ticket-2": "Parcel is late", "ticket-3": "Charged twice"}
RETRY_S = 1
SILENCE_S = 60  # The server pings a quiet stream more often than this.


def request(path: str, headers: dict[str, str], body: bytes | None = None) -> Any:
    return urlopen(Request(URL + path, body, {"Authorization": f"Bearer {TOKEN}", **headers}), timeout=SILENCE_S)


def wait_to_retry(error: Exception | str) -> None:
    """A 4xx would only be the same next time."""
    if isinstance(error, HTTPError) and error.code < 500:
        sys.exit(f"The server answered {error.code}: {error.read().decode()}")
    print(f"Trying again: {error}", file=sys.stderr)
    time.sleep(RETRY_S)


def send(command: dict[str, Any], key: str) -> Any:
    """An answer can be lost after the command is stored. The key makes it safe to send again."""
    headers = {"Content-Type": "application/json", "Idempotency-Key": key}
    while True:
        try:
            with request("/v1/commands", headers, json.dumps(command).encode()) as answer:
                return json.load(answer)["events"]
        except (OSError, HTTPException) as error:
            wait_to_retry(error)


def follow() -> Iterator[Any]:
    """Yields None once the stream has begun, and then each event once, however often the connection breaks."""
    resume: dict[str, str] = {}
    while True:
        try:
            with request("/v1/events?queue=cases", resume) as stream:
                fields = {}
                for line in stream:
                    if line != b"\n":
                        name, _, value = line.decode(errors="replace").partition(":")
                        fields[name] = value.strip()
                    elif "id" in fields:  # Only the blank line shows that a message came whole.
                        yield json.loads(fields.get("data", "null"))
                        resume, fields = {"Last-Event-ID": fields["id"]}, {}
            wait_to_retry("the stream ended")
        except (OSError, HTTPException) as error:
            wait_to_retry(error)


def main() -> None:
    events = follow()
    next(events)  # Listen first, so that nothing is missed.
    for ticket, subject in TICKETS.items():
        send({"do": "add_item", "item": ticket, "queue": "cases", "attrs": {"subject": subject}}, key=f"add-{ticket}")
    for event in events:
        if event.get("item") in TICKETS and not event["event"].startswith("alert_"):
            print(*(event[name] for name in ("item", "event", "agent") if name in event), flush=True)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)

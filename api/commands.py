"""POST /v1/commands."""

from typing import Any

import msgspec
from fastapi import APIRouter, HTTPException, Request, Response

from ..engine import limits
from ..engine.commands import envelope
from ..engine.state import Event
from ..engine.wording import quote
from .access import Caller, allow, sees_item, visible
from .body import read_json
from .permits import Fields, own_key, permitted

MOST_COMMANDS = 1000
_STATUS = {"invalid": 422, "unknown": 404, "duplicate": 409, "conflict": 409}

router = APIRouter(tags=["commands"])
_sender = allow("supervisor", "feed", "agent")


@router.post("/v1/commands")
async def send_commands(request: Request) -> Response:
    """Send one command, or a list. The answer comes after the commit."""
    caller = await _sender(request)
    key = _header_key(request)
    sent = await read_json(request)
    is_list = isinstance(sent, list)
    commands = _several(caller, sent, key) if is_list else [_one(caller, sent, key)]
    steps = await caller.floor.send_many(commands) if commands else []
    events = [seen for fields, step in zip(commands, steps, strict=True) for seen in _told(caller, fields, step.own)]
    statuses = [_status(step.own) for step in steps]
    answer = {"events": events, "statuses": statuses} if is_list else {"events": events}
    return Response(msgspec.json.encode(answer), 200 if is_list else statuses[0], media_type="application/json")


def _header_key(request: Request) -> str | None:
    if (key := request.headers.get("idempotency-key")) is None:
        return None
    if not key.isascii() or envelope({"key": key}).key is None:
        raise HTTPException(400, f"Idempotency-Key must be 1 to {limits.ID_CHARS} ASCII characters")
    return key


def _one(caller: Caller, sent: Any, key: str | None) -> Fields:
    if not isinstance(sent, dict):
        raise HTTPException(400, f"the body must be a JSON object or a list of them, not {quote(sent)}")
    fields = permitted(caller, sent)
    if key is not None and fields.get("key") not in (None, key):
        raise HTTPException(400, "Idempotency-Key and the command's key differ: give one of them")
    if (chosen := key or fields.get("key")) is not None:
        fields["key"] = own_key(caller, chosen)
    return fields


def _several(caller: Caller, sent: list[Any], key: str | None) -> list[Fields]:
    if len(sent) > MOST_COMMANDS:
        raise HTTPException(413, f"a list may hold {MOST_COMMANDS:,} commands, not {len(sent):,}")
    commands = []
    for number, each in enumerate(sent, 1):
        # The engine would read text as a line of JSON, and so obey a command that nobody has authorised.
        if not isinstance(each, dict):
            raise HTTPException(400, f"command {number} must be a JSON object, not {quote(each)}")
        fields = permitted(caller, each, f"command {number}: ")
        if fields.get("key") is not None:
            fields["key"] = own_key(caller, fields["key"])
        elif key is not None:
            fields["key"] = own_key(caller, key, number)
        commands.append(fields)
    return commands


def _status(events: list[Event]) -> int:
    return next((_STATUS[event["code"]] for event in events if event["event"] == "refused"), 200)


def _told(caller: Caller, fields: Fields, events: list[Event]) -> list[Event]:
    seen = (_refusal(caller, fields, e) if e["event"] == "refused" else visible(caller, e) for e in events)
    return [event for event in seen if event is not None]


def _refusal(caller: Caller, fields: Fields, event: Event) -> Event:
    """The engine's words say who has an item and suggest other ids, which is more than an agent may know."""
    if caller.role != "agent" or event["code"] == "invalid":
        return event
    view, name = caller.floor.view, fields.get("item")
    if caller.agent not in view.agents:
        return {**event, "message": f"there is no agent {quote(caller.agent)}"}
    item = view.items.get(name) if isinstance(name, str) else None
    if item is not None and sees_item(caller, item, view):
        return event
    return {**event, "message": f"{quote(name)} is neither yours nor waiting in a queue of yours"}

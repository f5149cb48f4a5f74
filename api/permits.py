"""What each role may send, and how a command is bound to its sender."""

from hashlib import sha256
from typing import Any
from urllib.parse import quote as percent_encode

from fastapi import HTTPException

from ..engine import limits
from ..engine.commands import COMMANDS, envelope
from ..engine.wording import quote
from .access import Caller

Fields = dict[str, Any]

_WITH_AGENT = ("set_presence", "accept", "reject", "pick", "complete", "park")
_WITH_EXPECT = ("transfer", "end_wrap_up")
_MAY_SEND = {
    "supervisor": tuple(COMMANDS),
    "feed": ("add_item", "update_item", "reopen", "complete", "cancel"),
    "agent": (*_WITH_AGENT, *_WITH_EXPECT),
}


def permitted(caller: Caller, fields: Fields, place: str = "") -> Fields:
    """The command as the engine will get it, or a 403. What is malformed is left for the engine to refuse."""
    fields = {**fields, "actor": caller.name}
    do = fields.get("do")
    if not isinstance(do, str) or do not in COMMANDS:
        return fields
    if do not in (allowed := _MAY_SEND.get(caller.role, ())):
        raise HTTPException(403, f"{place}the role {caller.role} may not send {do}, only {', '.join(allowed)}")
    if caller.role != "agent":
        return fields
    # The engine checks these under the write lock, so the item cannot change hands between check and commit.
    if do in _WITH_AGENT:
        return _as_itself(caller, fields, place)
    expect = fields.get("expect")
    if expect is None or isinstance(expect, dict):
        fields["expect"] = _as_itself(caller, expect or {}, place)
    return fields


def own_key(caller: Caller, key: Any, number: int | None = None) -> Any:
    """The key under the caller's name, where nobody else can replay it or use it up.

    `number` is the command's place in a list that shares the key. A bad key is left for the engine to refuse.
    """
    if envelope({"key": key}).key is None:
        return key
    scoped = f"{percent_encode(caller.name, safe='')}{'' if number is None else f'#{number}'}/{key}"
    return scoped if len(scoped) <= limits.ID_CHARS else sha256(scoped.encode()).hexdigest()


def _as_itself(caller: Caller, fields: Fields, place: str) -> Fields:
    if fields.get("agent") not in (None, caller.agent):
        raise HTTPException(403, f"{place}this token acts only as the agent {quote(caller.agent)}")
    return {**fields, "agent": caller.agent}

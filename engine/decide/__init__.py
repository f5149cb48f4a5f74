"""What each command does. A decider checks everything, and may refuse, before it emits its first event."""

from collections.abc import Callable
from typing import Any

from ..core import Core
from . import agents, floor, holding, items, queries

DECIDERS: dict[str, Callable[[Core, Any], None]] = {
    "add_agent": agents.add,
    "update_agent": agents.update,
    "remove_agent": agents.remove,
    "set_presence": agents.set_presence,
    "add_item": items.add,
    "update_item": items.update,
    "accept": items.accept,
    "reject": items.reject,
    "complete": items.complete,
    "end_wrap_up": items.end_wrap_up,
    "cancel": items.cancel,
    "park": items.park,
    "reopen": items.reopen,
    "transfer": items.transfer,
    "assign": items.assign,
    "pick": items.pick,
    "reset_declines": items.reset_declines,
    "pause": floor.pause,
    "resume": floor.pause,
    "set_rules": floor.set_rules,
    "cycle": lambda core, command: None,
    "tick": lambda core, command: None,
    "explain": queries.explain,
    "order": queries.order,
}

__all__ = ["DECIDERS", "holding"]

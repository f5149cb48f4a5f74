"""Floorwalker's assignment engine. The names in `__all__` are the whole public Python surface; the rest is internal."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from .machine import Machine
from .model import Event, to_datetime
from .routing.scoring import Scorer
from .rules import Problem, RulebookError, read_rules

__all__ = ["Engine", "Event", "Problem", "RulebookError", "Scorer"]


class Engine:
    """Routes work in memory. It has no clock and does no I/O: the same commands always give the same events.

    `rules` is a rulebook's TOML text; a wrong one raises `RulebookError`. `scorers` holds the functions that its
    best_worker queues may name.
    """

    def __init__(self, rules: str, scorers: Mapping[str, Scorer] | None = None) -> None:
        known = dict(scorers or {})
        self._machine = Machine(read_rules(rules, known), known)

    def handle(self, command: Mapping[str, Any] | str | bytes) -> list[Event]:
        """Take a command, as a dictionary or a line of JSON, and return the events of all that fell due before it and
        then its own. A bad command raises nothing: it gives a `refused` event."""
        return self._machine.handle(command)

    @property
    def now(self) -> datetime:
        """The time of the last command, in UTC."""
        return to_datetime(self._machine.state.header.clock_ms)

    @property
    def next_due(self) -> datetime | None:
        """When something, such as a timeout, may next happen by time alone. Send a `tick` at that time."""
        due_ms = self._machine.next_due_ms()
        return None if due_ms is None else to_datetime(due_ms)

"""Commands that simulated people mean to send, earliest first."""

from collections.abc import Mapping
from heapq import heappop, heappush
from itertools import count
from typing import Any

Plan = list[Any]
"""[time in ms, rank, order of planning, command or None once dropped]. A list, since heaps compare those fastest."""


class Agenda:
    def __init__(self) -> None:
        self._heap: list[Plan] = []
        self._order = count()

    def add(self, at_ms: int, command: Mapping[str, Any], *, last: bool = False) -> Plan:
        """Plans for one instant go in the order in which they were made, but those marked `last` after the others."""
        plan = [at_ms, last, next(self._order), command]
        heappush(self._heap, plan)
        return plan

    @staticmethod
    def drop(plan: Plan | None) -> None:
        """Harmless if there is no plan, or it has been carried out."""
        if plan is not None:
            plan[3] = None

    def next_ms(self) -> int | None:
        heap = self._heap
        while heap and heap[0][3] is None:
            heappop(heap)
        return heap[0][0] if heap else None

    def pop(self) -> Mapping[str, Any]:
        """The command whose time `next_ms` has just given."""
        command: Mapping[str, Any] = heappop(self._heap)[3]
        return command

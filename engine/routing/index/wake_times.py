"""Things to do at given times, each under a name by which it can be moved or dropped."""

from typing import Generic, TypeVar

from sortedcontainers import SortedList

from ...model import Timer

Name = TypeVar("Name", str, int, Timer)


class WakeTimes(Generic[Name]):
    def __init__(self) -> None:
        self._entry_of: dict[Name, tuple[int, Name]] = {}
        self._entries: SortedList[tuple[int, Name]] = SortedList()
        self.first_ms: int | None = None

    def set(self, name: Name, at_ms: int | None) -> None:
        """None drops the entry."""
        old = self._entry_of.pop(name, None)
        if old is not None:
            self._entries.remove(old)
        elif at_ms is None:
            return
        if at_ms is not None:
            entry = self._entry_of[name] = at_ms, name
            self._entries.add(entry)
        self.first_ms = self._entries[0][0] if self._entry_of else None

    def due(self, now_ms: int) -> list[Name]:
        if self.first_ms is None or self.first_ms > now_ms:
            return []
        end = self._entries.bisect_left((now_ms + 1,))  # type: ignore[arg-type]
        return [entry[-1] for entry in self._entries[:end]]

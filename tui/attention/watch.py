"""Keeps the attention list up to date, and knows which of its entries are news."""

from collections.abc import Iterable
from time import monotonic, thread_time
from typing import TYPE_CHECKING, NamedTuple

from ...engine.state import Event
from ...engine.times import MINUTE_MS, SECOND_MS, parse_time
from ...engine.wording import count
from .alerts import SCORER, Alert, survey

if TYPE_CHECKING:
    from ..source import Source

SCORER_MEMORY_MS = 15 * MINUTE_MS
"""A failure leaves no mark on the state, so its entry stays until the scorer has been quiet for this long."""
_MOST_REMEMBERED = 1000
_BELL_GAP_S = 2
_CHEAP_S = 0.002
_REST = 50
"""A survey that was not cheap is repeated only after this many times as long as it took."""


class _Failures(NamedTuple):
    first_ms: int
    last_ms: int
    times: int
    message: str


class Attention:
    def __init__(self, source: "Source") -> None:
        self.alerts: dict[str, Alert] = {}
        """By key. A new dictionary whenever it has changed."""
        self._source = source
        self._failures: dict[tuple[str, str], _Failures] = {}
        self._surveyed: object = None
        self._only: object = object()
        self._has_news = False
        self._survey_at_s = self._ring_at_s = 0.0

    @property
    def bell(self) -> bool:
        return self._source.preferences.get("bell", False) is True

    @bell.setter
    def bell(self, on: bool) -> None:
        self._source.preferences.set("bell", on)
        self._has_news = False

    @property
    def acknowledged(self) -> set[str]:
        """The keys of those entries, and of some that are not on show."""
        return set(self._remembered())

    @property
    def open(self) -> list[Alert]:
        """The entries that have not been acknowledged."""
        acknowledged = self.acknowledged
        return [alert for key, alert in self.alerts.items() if key not in acknowledged]

    def acknowledge(self, keys: Iterable[str]) -> None:
        self._remember(list(dict.fromkeys([*self._remembered(), *keys]))[-_MOST_REMEMBERED:])

    def forget(self, keys: Iterable[str]) -> None:
        gone = set(keys)
        self._remember([key for key in self._remembered() if key not in gone])

    def hear_failure(self, event: Event) -> None:
        at_ms, name = parse_time(event["at"]), (event["queue"], event["scorer"])
        before = self._failures.get(name)
        if before is None or abs(at_ms - before.last_ms) >= SCORER_MEMORY_MS:
            before = _Failures(at_ms, at_ms, 0, "")
        self._failures[name] = _Failures(before.first_ms, at_ms, before.times + 1, event["message"])
        self._surveyed = None

    def should_ring(self) -> bool:
        """True once for each batch of new entries, if the bell is on."""
        if not self._has_news or monotonic() < self._ring_at_s:
            return False
        self._has_news = False
        if self.bell:
            self._ring_at_s = monotonic() + _BELL_GAP_S
        return self.bell

    def update(self) -> None:
        source = self._source
        same_queues, began_s, before = source.only == self._only, thread_time(), self.alerts
        if same_queues and monotonic() < self._survey_at_s:
            return
        # Only parked work and a scorer's failures come or go by time alone.
        ages = source.scope.parked or self._failures
        if (basis := (source.scope, source.now_ms // SECOND_MS if ages else None)) == self._surveyed:
            return
        found = [*survey(source.view, source.scope, source.now_ms), *self._failing_scorers()]
        self.alerts = {alert.key: alert for alert in found}
        self._surveyed, self._only = basis, source.only
        # What a change of queues brings into sight is no news, and what it hides has not ended.
        if same_queues:
            self._has_news |= bool(self.alerts.keys() - before.keys() - self.acknowledged)
            self.forget(before.keys() - self.alerts.keys())
        cost_s = thread_time() - began_s
        self._survey_at_s = monotonic() + cost_s * _REST if cost_s > _CHEAP_S else 0

    def _failing_scorers(self) -> list[Alert]:
        source = self._source
        return [
            Alert(f"scorer {first_ms} {queue}", SCORER, scorer, f"{count(times, 'time')} in {queue}: {said}", first_ms)
            for (queue, scorer), (first_ms, last_ms, times, said) in self._failures.items()
            if abs(source.now_ms - last_ms) < SCORER_MEMORY_MS and source.scope.has_queue(queue)
        ]

    def _remembered(self) -> list[str]:
        stored = self._source.preferences.get("acknowledged", [])
        return [key for key in stored if isinstance(key, str)] if isinstance(stored, list) else []

    def _remember(self, keys: list[str]) -> None:
        if keys != self._remembered():
            self._source.preferences.set("acknowledged", keys)

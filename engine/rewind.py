"""What `clock_set` does to a state: the part of `apply` that changes every record at once.

Nothing says when the clock jumped. So a time that is not in the future is taken as true, and a later one moves back
as far as the clock does, but never to before a true one: nothing overtakes, and no wait grows.
"""

from collections import Counter
from collections.abc import Callable, Iterable

from msgspec import convert
from msgspec.structs import replace

from .state import Event, Queue, State
from .tally import Tally
from .times import QUARTER_MS, parse_time

_ITEM_TIMES = ("since_ms", "queued_ms", "entered_ms", "wait_from_ms", "exhausted_ms")
_AGENT_TIMES = ("presence_since_ms", "available_since_ms", "last_released_ms")


def rewind(state: State, event: Event, now: int) -> None:
    was_ms = parse_time(event["was"])
    _rewind_items(state, now, was_ms - now)
    _rewind_agents(state, now, was_ms)
    today, tallies = state.day(now).date, convert(event["tallies"], dict[str, Tally])
    for name in sorted(state.queues.keys() | tallies.keys()):  # The waits that they have counted may include the jump.
        state.queues[name] = replace(state.queues.get(name) or Queue(name), day=today, tally=tallies.get(name, Tally()))


def _rewind_items(state: State, now: int, back_ms: int) -> None:
    moved = _mover(state.items.values(), _ITEM_TIMES, now, back_ms)
    for item in sorted(state.items.values(), key=lambda item: (item.queued_ms, item.arrival)):
        changes = moved(item)
        if item.due_ms is not None:
            changes["due_ms"] = item.due_ms - back_ms
        if "queued_ms" in changes:  # It may now tie with one that was before it.
            changes["arrival"] = state.header.last_stamp = state.header.last_stamp + 1
        if changes:
            state.items[item.id] = replace(item, version=item.version + 1, **changes)


def _rewind_agents(state: State, now: int, was_ms: int) -> None:
    back_ms, false_today, today = was_ms - now, state.day(was_ms).date, state.day(now).date
    moved = _mover(state.agents.values(), _AGENT_TIMES, now, back_ms)
    for agent in state.agents.values():
        day = today if agent.day == false_today else "" if agent.day > today else agent.day
        taken = {profile: _quarters(counts, now, back_ms) for profile, counts in agent.taken.items()}
        state.agents[agent.id] = replace(agent, day=day, taken=taken, **moved(agent))


def _mover(
    records: Iterable[object], names: Iterable[str], now: int, back_ms: int
) -> Callable[[object], dict[str, int]]:
    """Gives a record's new values for those of the named times that are in the future."""

    def times(record: object) -> dict[str, int]:
        return {name: at_ms for name in names if (at_ms := getattr(record, name)) is not None}

    last_true_ms = max((at_ms for record in records for at_ms in times(record).values() if at_ms <= now), default=0)
    return lambda record: {
        name: max(at_ms - back_ms, last_true_ms) for name, at_ms in times(record).items() if at_ms > now
    }


def _quarters(counts: Iterable[tuple[int, int]], now: int, back_ms: int) -> tuple[tuple[int, int], ...]:
    merged: Counter[int] = Counter()
    for start_ms, count in counts:
        at_ms = start_ms if start_ms <= now else min(start_ms + QUARTER_MS - 1 - back_ms, now)
        merged[at_ms - at_ms % QUARTER_MS] += count
    return tuple(merged.items())

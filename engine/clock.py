"""What happens by time alone."""

from .core import Core
from .cycle import cycle
from .decide import holding
from .index.floor import earliest
from .times import MINUTE_MS, SECOND_MS

OVERDUE_MS = 5 * SECOND_MS
_RECORD_CYCLE_MS = 5 * MINUTE_MS


def next_due_ms(core: Core) -> int | None:
    index = core.index
    if len(core.state.items) == len(index.active):  # Nothing waits, so no cycle could find anything.
        return index.timers.first_ms
    return earliest(index.timers.first_ms, _record_cycle_ms(core) if core.rules.classic else index.next_wake_ms())


def play_until(core: Core, until_ms: int) -> None:
    while (due_ms := next_due_ms(core)) is not None and due_ms <= until_ms:
        _play(core, due_ms)
    core.index.move(until_ms)


def catch_up(core: Core, now_ms: int) -> None:
    """For a live floor, where what fell due while nothing was running is not played as history."""
    due_ms = next_due_ms(core)
    if due_ms is not None and now_ms - due_ms > OVERDUE_MS:
        _play(core, now_ms)
    play_until(core, now_ms)


def has_overdue_offers(core: Core, now_ms: int) -> bool:
    return any(core.state.items[name].state == "offered" for name in core.index.timers.due(now_ms - OVERDUE_MS - 1))


def _play(core: Core, now_ms: int) -> None:
    """One instant: its timeouts and wrap-up ends, then whoever has missed too many offers, then one cycle."""
    core.index.move(now_ms)
    due = [core.state.items[name] for name in core.index.timers.due(now_ms)]
    silent = []
    for item in due:
        assert item.agent is not None and item.due_ms is not None
        if item.state == "wrapping":
            holding.close(core, item, "completed")
        elif now_ms - item.due_ms > OVERDUE_MS and item.agent not in item.lapsed:
            holding.withdraw(core, item, "overdue")
        else:
            holding.decline(core, item, "timeout")
            silent.append(item.agent)
    for name in silent:
        agent = core.state.agents[name]
        if 0 < core.rules.away_after_missed <= agent.missed:
            holding.change_presence(core, agent, "away", "missed")
    cycle(core, records_only=core.rules.classic and not due)


def _record_cycle_ms(core: Core) -> int | None:
    """The next multiple of five minutes at which a cycle could find anything new."""
    if all(queue.workstream.channel != "record" for queue in core.rules.queues.values()):
        return None
    from_ms = core.index.next_wake_ms() if core.index.settled else core.now_ms + 1
    return None if from_ms is None else from_ms + -from_ms % _RECORD_CYCLE_MS

"""What events about items do to the state."""

from typing import Any

from msgspec.structs import replace

from ..model import (
    HOUR_MS,
    QUARTER_MS,
    STATE_AFTER,
    Agent,
    Declines,
    Hold,
    Item,
    State,
    begins_wait,
    events,
    parse_time,
)
from .records import NOTHING, applier, edit_queue, given, next_stamp

_LONGEST_DAY_MS = 27 * HOUR_MS


def _edit(state: State, event: events.ItemEvent, now: int, /, **changes: Any) -> None:
    """Replace the item, in the state to which the table of transitions takes it."""
    old, after = state.items[event.item], STATE_AFTER[type(event)]
    if after is not None and not after == old.state == "waiting":
        changes["state"], changes["since_ms"] = after, now
    state.items[old.id] = replace(old, version=old.version + 1, **changes)


def _let_go(state: State, item: Item, now: int) -> None:
    """Take an item off its holders' loads."""
    for hold in item.holds:
        agent = state.agents[hold.agent]
        load = agent.load.minus(hold)
        if hold.state == "offered":
            state.agents[agent.id] = replace(agent, load=load)
        else:
            released_ms = now if hold.cost.channel == "voice" else agent.last_released_ms
            state.agents[agent.id] = replace(agent, load=load, available_since_ms=now, last_released_ms=released_ms)


def _wait_again(state: State, event: events.ItemEvent, now: int, /, **changes: Any) -> None:
    item = state.items[event.item]
    _let_go(state, item, now)
    if begins_wait(event, answered=item.answered):
        changes["wait_from_ms"], changes["answered"] = now, False
    _edit(state, event, now, agent=None, holds=(), why=None, **changes)


def _rotated(state: State, agent: Agent, queue: str) -> dict[str, int]:
    return {**agent.turns, queue: next_stamp(state)} if queue in agent.turns else agent.turns


def _as_of_today(state: State, name: str, now: int) -> Agent:
    agent, today = state.agents[name], state.day(now).date
    return agent if agent.day == today else replace(agent, day=today, day_assigned=0, day_declined=0)


def _count_wait(state: State, event: events.ItemEvent, now: int) -> None:
    if (tally := event.tally()) is not None:
        today, queue = state.day(now).date, state.queues.get(event.queue)
        edit_queue(state, event.queue, day=today, tally=tally + queue.tally if queue and queue.day == today else tally)


def _taken(agent: Agent, profiles: tuple[str, ...], now: int) -> dict[str, tuple[tuple[int, int], ...]]:
    quarter, taken = now - now % QUARTER_MS, dict(agent.taken)
    for profile in profiles:
        counts = {start: count for start, count in taken.get(profile, ()) if start > now - _LONGEST_DAY_MS}
        counts[quarter] = counts.get(quarter, 0) + 1
        taken[profile] = tuple(counts.items())
    return taken


@applier
def _added(state: State, event: events.ItemAdded, now: int) -> None:
    queued_ms = now if event.queued_at is None else parse_time(event.queued_at)
    state.header.last_serial = event.serial
    state.items[event.item] = Item(
        id=event.item,
        serial=event.serial,
        queue=event.queue,
        since_ms=now,
        skills=event.skills or NOTHING,
        attrs=event.attrs or NOTHING,
        labels=event.labels or NOTHING,
        selectors=event.selectors,
        units=event.units,
        affinity=event.affinity,
        queued_ms=queued_ms,
        entered_ms=queued_ms,
        arrival=next_stamp(state),
        wait_from_ms=queued_ms,
        declines=NOTHING,
    )


@applier
def _updated(state: State, event: events.ItemUpdated, now: int) -> None:
    _edit(state, event, now, **given(event, "skills", "attrs", "labels", "selectors"))


@applier
def _offered(state: State, event: events.Offered, now: int) -> None:
    state.header.last_offer = event.offer
    hold = Hold(event.item, event.agent, "offered", event.hold, parse_time(event.expires_at), event.offer, event.why)
    _edit(state, event, now, agent=event.agent, holds=(hold,), exhausted_ms=None)
    agent = state.agents[event.agent]
    state.agents[agent.id] = replace(agent, load=agent.load.plus(hold), turns=_rotated(state, agent, event.queue))


@applier
def _assigned(state: State, event: events.Assigned, now: int) -> None:
    old, hold = state.items[event.item], Hold(event.item, event.agent, "assigned", event.hold)
    accepted = old.hold_of(event.agent) if event.by == "offer" else None
    _let_go(state, old, now)
    why = accepted.why if accepted else event.why
    _edit(state, event, now, agent=event.agent, holds=(hold,), answered=True, lapsed=(), exhausted_ms=None, why=why)
    agent = _as_of_today(state, event.agent, now)
    state.agents[agent.id] = replace(
        agent,
        load=agent.load.plus(hold),
        turns=agent.turns if accepted else _rotated(state, agent, event.queue),
        missed=0 if accepted else agent.missed,
        taken=_taken(agent, hold.cost.profiles, now) if hold.cost.profiles else agent.taken,
        day_assigned=agent.day_assigned + 1,
    )
    _count_wait(state, event, now)


@applier
def _declined(state: State, event: events.Declined, now: int) -> None:
    declines, timed_out = state.items[event.item].declines, event.reason == "timeout"
    before = declines.get(event.agent, Declines())
    after = replace(before, timeout=before.timeout + 1) if timed_out else replace(before, rejected=before.rejected + 1)
    _wait_again(state, event, now, declines={**declines, event.agent: after})
    agent = _as_of_today(state, event.agent, now)
    missed = agent.missed + 1 if timed_out else 0
    state.agents[agent.id] = replace(agent, missed=missed, day_declined=agent.day_declined + 1)


@applier
def _withdrawn(state: State, event: events.Withdrawn, now: int) -> None:
    lapsed = state.items[event.item].lapsed
    _wait_again(state, event, now, lapsed=(*lapsed, event.agent) if event.reason == "overdue" else lapsed)


@applier
def _requeued(state: State, event: events.Requeued, now: int) -> None:
    _wait_again(state, event, now)


@applier
def _wrapping(state: State, event: events.Wrapping, now: int) -> None:
    (hold,) = state.items[event.item].holds
    _edit(state, event, now, holds=(replace(hold, state="wrapping", due_ms=parse_time(event.until)),))


@applier
def _closed(state: State, event: events.Closed, now: int) -> None:
    _let_go(state, state.items.pop(event.item), now)
    _count_wait(state, event, now)


@applier
def _parked(state: State, event: events.Parked, now: int) -> None:
    _let_go(state, state.items[event.item], now)
    _edit(state, event, now, holds=())


@applier
def _reopened(state: State, event: events.Reopened, now: int) -> None:
    afresh = {"queued_ms": now, "entered_ms": now, "arrival": next_stamp(state), "declines": NOTHING}
    _wait_again(state, event, now, **afresh, transferred_from=None, affinity=event.affinity)


@applier
def _transferred(state: State, event: events.Transferred, now: int) -> None:
    from_agent = event.agent or state.items[event.item].transferred_from
    _wait_again(state, event, now, queue=event.queue, entered_ms=now, transferred_from=from_agent, affinity=None)


@applier
def _judged(state: State, event: events.Exhausted | events.Revived, now: int) -> None:
    _edit(state, event, now, exhausted_ms=now if isinstance(event, events.Exhausted) else None)


@applier
def _declines_reset(state: State, event: events.DeclinesReset, now: int) -> None:
    _edit(state, event, now, declines=NOTHING)

"""The only code that changes a state. It consults no rule, so history replays the same in every release.

An event changes only the header and the records that it names: see `named`. Only `clock_set` may change them all.
"""

from collections.abc import Callable
from typing import Any

from msgspec import convert
from msgspec.structs import replace

from .rewind import rewind
from .state import AT_WORK, Agent, Declines, Event, Hold, Item, Queue, Schedule, Selector, State
from .tally import Tally
from .times import HOUR_MS, QUARTER_MS, parse_time

_LONGEST_DAY_MS = 27 * HOUR_MS

_NOTHING: dict[str, Any] = {}
"""Shared by every record that has no skills, attributes, labels or declines."""

NOTICES = frozenset({"refused", "explained", "ordered", "ticked", "scorer_failed"})
"""Events that move the clock and change nothing else."""


def apply(state: State, event: Event, at_ms: int | None = None) -> None:
    """`at_ms` is the event's time, for a caller that knows it already."""
    now = state.header.clock_ms = parse_time(event["at"]) if at_ms is None else at_ms
    if event["event"] not in NOTICES:
        _APPLIERS[event["event"]](state, event, now)


def named(event: Event) -> tuple[str | None, tuple[str, ...], tuple[str, ...]]:
    """The item, the agents and the queues whose records an event may change or remove."""
    if event["event"] in NOTICES:
        return None, (), ()
    agents = (
        (event["agent"], event["previous"]) if "previous" in event else (event["agent"],) if "agent" in event else ()
    )
    return event.get("item"), agents, (event["queue"],) if "queue" in event else tuple(event.get("dropped", ()))


def _stamp(state: State) -> int:
    state.header.last_stamp += 1
    return state.header.last_stamp


def _given(event: Event, *names: str) -> dict[str, Any]:
    return {name: event[name] for name in names if name in event}


def _edit_agent(state: State, agent: str, /, **changes: Any) -> None:
    state.agents[agent] = replace(state.agents[agent], **changes)


def _edit_item(state: State, event: Event, /, **changes: Any) -> Item:
    old = state.items[event["item"]]
    new = state.items[old.id] = replace(old, version=old.version + 1, **changes)
    return new


def _edit_queue(state: State, name: str, /, **changes: Any) -> None:
    state.queues[name] = replace(state.queues.get(name) or Queue(name), **changes)


def _agent_added(state: State, event: Event, now: int) -> None:
    state.agents[event["agent"]] = Agent(
        id=event["agent"],
        joined=_stamp(state),
        name=event["name"],
        turns={queue: _stamp(state) for queue in event["queues"]},
        capacity=event["capacity"],
        profiles=event["profiles"],
        skills=event["skills"],
        attrs=event["attrs"],
        bot=event["bot"],
        schedule=event["schedule"] and convert(event["schedule"], Schedule),
        presence=event["presence"],
        presence_since_ms=now,
        available_since_ms=now,
        last_released_ms=now,
        taken=_NOTHING,
    )


def _agent_updated(state: State, event: Event, now: int) -> None:
    changes = _given(event, "name", "capacity", "profiles", "skills", "attrs", "bot")
    if "schedule" in event:
        changes["schedule"] = event["schedule"] and convert(event["schedule"], Schedule)
    if "queues" in event:
        turns = state.agents[event["agent"]].turns
        changes["turns"] = {queue: turns.get(queue) or _stamp(state) for queue in event["queues"]}
    _edit_agent(state, event["agent"], **changes)


def _agent_removed(state: State, event: Event, now: int) -> None:
    del state.agents[event["agent"]]


def _presence_set(state: State, event: Event, now: int) -> None:
    agent = state.agents[event["agent"]]
    presence, reason = event["presence"], event.get("reason")
    unchanged = (presence, reason) == (agent.presence, agent.reason)
    returned = presence in AT_WORK and agent.presence not in AT_WORK
    _edit_agent(
        state,
        agent.id,
        presence=presence,
        reason=reason,
        presence_since_ms=agent.presence_since_ms if unchanged else now,
        available_since_ms=now if returned else agent.available_since_ms,
        missed=0,
    )


def _item_added(state: State, event: Event, now: int) -> None:
    queued_ms = parse_time(event["queued_at"]) if "queued_at" in event else now
    state.header.last_serial = event["serial"]
    state.items[event["item"]] = Item(
        id=event["item"],
        serial=event["serial"],
        queue=event["queue"],
        since_ms=now,
        skills=event.get("skills", _NOTHING),
        attrs=event.get("attrs", _NOTHING),
        labels=event.get("labels", _NOTHING),
        selectors=_selectors(event) if "selectors" in event else (),
        units=event.get("units"),
        affinity=event.get("affinity"),
        queued_ms=queued_ms,
        entered_ms=queued_ms,
        arrival=_stamp(state),
        wait_from_ms=queued_ms,
        declines=_NOTHING,
    )


def _selectors(event: Event) -> tuple[Selector, ...]:
    return convert(event["selectors"], tuple[Selector, ...])


def _item_updated(state: State, event: Event, now: int) -> None:
    changes = _given(event, "skills", "attrs", "labels")
    if "selectors" in event:
        changes["selectors"] = _selectors(event)
    _edit_item(state, event, **changes)


def _let_go(state: State, item: Item, now: int | None) -> None:
    """Take an item off its holder's load. With `now`, that counts as the freeing of assigned work."""
    if item.hold is None or item.agent is None:
        return
    agent = state.agents[item.agent]
    load = agent.load.minus(item)
    if now is None or item.state == "offered":
        state.agents[agent.id] = replace(agent, load=load)
    else:
        released_ms = now if item.hold.channel == "voice" else agent.last_released_ms
        state.agents[agent.id] = replace(agent, load=load, available_since_ms=now, last_released_ms=released_ms)


def _rotated(state: State, agent: Agent, queue: str) -> dict[str, int]:
    return {**agent.turns, queue: _stamp(state)} if queue in agent.turns else agent.turns


def _wait_again(state: State, event: Event, now: int, /, **changes: Any) -> None:
    item = state.items[event["item"]]
    _let_go(state, item, now)
    since_ms = item.since_ms if item.state == "waiting" else now
    cleared = {"agent": None, "hold": None, "offer": None, "due_ms": None, "why": None}
    _edit_item(state, event, state="waiting", since_ms=since_ms, **cleared, **changes)


def _hold(event: Event) -> Hold:
    hold = event["hold"]
    return Hold(hold["units"], tuple(hold["profiles"]), hold["channel"])


def _as_of_today(state: State, name: str, now: int) -> Agent:
    agent, today = state.agents[name], state.day(now).date
    return agent if agent.day == today else replace(agent, day=today, day_assigned=0, day_declined=0)


def _count_wait(state: State, event: Event, now: int) -> None:
    if (tally := Tally.of_event(event)) is None:
        return
    today, queue = state.day(now).date, state.queues.get(event["queue"]) or Queue(event["queue"])
    state.queues[queue.name] = replace(queue, day=today, tally=tally + queue.tally if queue.day == today else tally)


def _taken(agent: Agent, profiles: tuple[str, ...], now: int) -> dict[str, tuple[tuple[int, int], ...]]:
    quarter, taken = now - now % QUARTER_MS, dict(agent.taken)
    for profile in profiles:
        counts = {start: count for start, count in taken.get(profile, ()) if start > now - _LONGEST_DAY_MS}
        counts[quarter] = counts.get(quarter, 0) + 1
        taken[profile] = tuple(counts.items())
    return taken


def _offered(state: State, event: Event, now: int) -> None:
    state.header.last_offer = event["offer"]
    item = _edit_item(
        state,
        event,
        state="offered",
        since_ms=now,
        agent=event["agent"],
        hold=_hold(event),
        offer=event["offer"],
        due_ms=parse_time(event["expires_at"]),
        exhausted_ms=None,
        why=event["why"],
    )
    agent = state.agents[event["agent"]]
    state.agents[agent.id] = replace(agent, load=agent.load.plus(item), turns=_rotated(state, agent, item.queue))


def _assigned(state: State, event: Event, now: int) -> None:
    old = state.items[event["item"]]
    accepted = event["by"] == "offer"
    hold = _hold(event)
    _let_go(state, old, now)
    item = state.items[old.id] = replace(
        old,
        version=old.version + 1,
        state="assigned",
        since_ms=now,
        agent=event["agent"],
        hold=hold,
        offer=None,
        due_ms=None,
        answered=True,
        lapsed=(),
        exhausted_ms=None,
        why=old.why if accepted else event.get("why"),
    )
    agent = _as_of_today(state, event["agent"], now)
    state.agents[agent.id] = replace(
        agent,
        load=agent.load.plus(item),
        turns=agent.turns if accepted else _rotated(state, agent, item.queue),
        missed=0 if accepted else agent.missed,
        taken=_taken(agent, hold.profiles, now) if hold.profiles else agent.taken,
        day_assigned=agent.day_assigned + 1,
    )
    _count_wait(state, event, now)


def _declined(state: State, event: Event, now: int) -> None:
    agent, declines = state.agents[event["agent"]], state.items[event["item"]].declines
    timed_out = event["reason"] == "timeout"
    before = declines.get(agent.id, Declines())
    after = Declines(before.rejected + (not timed_out), before.timeout + timed_out)
    _wait_again(state, event, now, declines={**declines, agent.id: after})
    agent = _as_of_today(state, agent.id, now)
    missed = agent.missed + 1 if timed_out else 0
    state.agents[agent.id] = replace(agent, missed=missed, day_declined=agent.day_declined + 1)


def _withdrawn(state: State, event: Event, now: int) -> None:
    lapsed = state.items[event["item"]].lapsed
    _wait_again(state, event, now, lapsed=(*lapsed, event["agent"]) if event["reason"] == "overdue" else lapsed)


def _wrapping(state: State, event: Event, now: int) -> None:
    _edit_item(state, event, state="wrapping", since_ms=now, due_ms=parse_time(event["until"]))


def _closed(state: State, event: Event, now: int) -> None:
    _let_go(state, state.items.pop(event["item"]), now)
    _count_wait(state, event, now)


def _parked(state: State, event: Event, now: int) -> None:
    _let_go(state, state.items[event["item"]], now)
    _edit_item(state, event, state="parked", since_ms=now, hold=None)


def _reopened(state: State, event: Event, now: int) -> None:
    _wait_again(
        state,
        event,
        now,
        queued_ms=now,
        entered_ms=now,
        wait_from_ms=now,
        answered=False,
        arrival=_stamp(state),
        declines=_NOTHING,
        transferred_from=None,
        affinity=event.get("affinity"),
    )


def _transferred(state: State, event: Event, now: int) -> None:
    item = state.items[event["item"]]
    _wait_again(
        state,
        event,
        now,
        queue=event["queue"],
        entered_ms=now,
        wait_from_ms=now if item.answered else item.wait_from_ms,
        answered=False,
        transferred_from=event.get("agent", item.transferred_from),
        affinity=None,
    )


def _rules_set(state: State, event: Event, now: int) -> None:
    header = state.header
    header.rules_toml, header.rules_version, header.timezone = event["toml"], event["version"], event["timezone"]
    for name in event["dropped"]:
        # What it served today still belongs in today's figures; its pause must not await a namesake.
        if name in state.queues:
            _edit_queue(state, name, paused=False)


_APPLIERS: dict[str, Callable[[State, Event, int], object]] = {
    "agent_added": _agent_added,
    "agent_updated": _agent_updated,
    "agent_removed": _agent_removed,
    "presence_set": _presence_set,
    "item_added": _item_added,
    "item_updated": _item_updated,
    "offered": _offered,
    "assigned": _assigned,
    "declined": _declined,
    "withdrawn": _withdrawn,
    "requeued": _wait_again,
    "wrapping": _wrapping,
    "closed": _closed,
    "parked": _parked,
    "reopened": _reopened,
    "transferred": _transferred,
    "exhausted": lambda state, event, now: _edit_item(state, event, exhausted_ms=now),
    "revived": lambda state, event, now: _edit_item(state, event, exhausted_ms=None),
    "declines_reset": lambda state, event, now: _edit_item(state, event, declines=_NOTHING),
    "paused": lambda state, event, now: _edit_queue(state, event["queue"], paused=True),
    "resumed": lambda state, event, now: _edit_queue(state, event["queue"], paused=False),
    "rules_set": _rules_set,
    "clock_set": rewind,
}

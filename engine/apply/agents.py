"""What events about agents do to the state."""

from msgspec import UNSET, convert
from msgspec.structs import replace

from ..model import AT_WORK, Agent, Schedule, State, events
from .records import NOTHING, applier, given, next_stamp


@applier
def _added(state: State, event: events.AgentAdded, now: int) -> None:
    state.agents[event.agent] = Agent(
        id=event.agent,
        joined=next_stamp(state),
        turns={queue: next_stamp(state) for queue in event.queues},
        **given(event, "name", "capacity", "profiles", "skills", "attrs", "bot", "presence"),
        schedule=convert(event.schedule, Schedule | None),
        presence_since_ms=now,
        available_since_ms=now,
        last_released_ms=now,
        taken=NOTHING,
    )


@applier
def _updated(state: State, event: events.AgentUpdated, now: int) -> None:
    agent, changes = state.agents[event.agent], given(event, "name", "capacity", "profiles", "skills", "attrs", "bot")
    if event.schedule is not UNSET:
        changes["schedule"] = convert(event.schedule, Schedule | None)
    if event.queues is not None:
        changes["turns"] = {queue: agent.turns.get(queue) or next_stamp(state) for queue in event.queues}
    state.agents[agent.id] = replace(agent, **changes)


@applier
def _removed(state: State, event: events.AgentRemoved, now: int) -> None:
    del state.agents[event.agent]


@applier
def _presence_set(state: State, event: events.PresenceSet, now: int) -> None:
    agent = state.agents[event.agent]
    unchanged = (event.presence, event.reason) == (agent.presence, agent.reason)
    returned = event.presence in AT_WORK and agent.presence not in AT_WORK
    state.agents[agent.id] = replace(
        agent,
        presence=event.presence,
        reason=event.reason,
        reason_typed=event.typed or UNSET,
        presence_since_ms=agent.presence_since_ms if unchanged else now,
        available_since_ms=now if returned else agent.available_since_ms,
        missed=0,
    )

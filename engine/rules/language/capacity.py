"""Units, profiles and calls: how much room an agent has."""

from msgspec.structs import replace

from ...model import AT_WORK, Agent, Load, Presence
from .facts import Facts


def presence(agent: Agent) -> Presence:
    """The presence that rules read, which held work changes."""
    load = agent.load
    if not load.holds or agent.presence not in AT_WORK:
        return agent.presence
    return "dnd" if load.units and load.units >= agent.capacity else "busy"


def unburdened(agent: Agent) -> Agent:
    """The agent as if it held nothing. Its daily counts, which include open offers, stand."""
    return replace(agent, load=Load(offered_slots=agent.load.offered_slots)) if agent.load.holds else agent


def slots(facts: Facts, name: str) -> tuple[int, int]:
    """The agent's slots in a profile: those in use, and the most that it may have."""
    agent, profile = facts.agent, facts.rules.profiles[name]
    most = agent.profiles.get(name, profile.max)
    if not profile.daily:
        return agent.load.slots.count(name), most
    midnight_ms = facts.present.day.start_ms
    assigned = sum(count for start_ms, count in agent.taken.get(name, ()) if start_ms >= midnight_ms)
    return assigned + agent.load.offered_slots.count(name), most


def free_slots(facts: Facts) -> int | None:
    figures = (slots(facts, name) for name in facts.queue.workstream.profiles)
    return min((most - used for used, most in figures), default=None)


def load_ratio(facts: Facts) -> float:
    agent = facts.agent
    ratio = agent.load.units / agent.capacity if agent.capacity else 0
    if not (profiles := facts.queue.workstream.profiles):
        return ratio
    return ratio + max(used / most if most else 0 for used, most in (slots(facts, name) for name in profiles))


def obstacle(facts: Facts) -> tuple[str, str] | None:
    """The first reason why the agent has no capacity for the item, with the profile if it is one's doing."""
    agent, workstream = facts.agent, facts.queue.workstream
    if facts.units and facts.units > agent.capacity - agent.load.units:
        return "units", ""
    if agent.load.calls and workstream.channel == "voice" and not workstream.concurrent_calls:
        return "call", ""
    for name in workstream.profiles:
        used, most = slots(facts, name)
        if used >= most:
            return "slots", name
    for name in facts.rules.blocking:
        used, most = slots(facts, name)
        if used and used >= most:
            return "blocked", name
    return None

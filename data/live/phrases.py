"""Parts of sentences that alerts and screens share."""

from collections.abc import Mapping

from ...engine.model import Agent, Declines, Item, QueueView, View


def agent_name(agents: Mapping[str, Agent], agent_id: str | None) -> str:
    agent = agents.get(agent_id or "")
    return agent.name if agent and agent.name else agent_id or ""


def how_declined(declines: Declines) -> str:
    ways = ((declines.rejected, "rejected"), (declines.timeout, "timed out"))
    return ", ".join(f"{times} {how}" for times, how in ways if times)


def declined_by(item: Item, agents: Mapping[str, Agent]) -> str:
    return "; ".join(f"{agent_name(agents, name)}: {how_declined(each)}" for name, each in item.declines.items())


def has_somebody_on(queue: QueueView, view: View) -> bool:
    return any(view.agents[member].presence in queue.rules.workstream.presences for member in queue.members)


def other_cause(item: Item, view: View) -> str | None:
    """Why an exhausted item has nobody, if resetting its declines would not help: as after a transfer."""
    queue, rules = view.queues[item.queue], view.rules
    if not has_somebody_on(queue, view):
        return f"Nobody is on in {item.queue}" if queue.members else f"{item.queue} has no members"
    too_many = len(item.declines) >= rules.max_decliners
    if too_many or any(
        name in queue.members for name, each in item.declines.items() if each.count >= rules.decline_limit
    ):
        return None
    return f"Nobody who is on in {item.queue} can take it"

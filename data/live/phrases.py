"""Parts of sentences that alerts and screens share."""

from collections.abc import Mapping

from ...engine.model import Agent, Declines, Item


def agent_name(agents: Mapping[str, Agent], agent_id: str | None) -> str:
    agent = agents.get(agent_id or "")
    return agent.name if agent and agent.name else agent_id or ""


def how_declined(declines: Declines) -> str:
    ways = ((declines.rejected, "rejected"), (declines.timeout, "timed out"))
    return ", ".join(f"{times} {how}" for times, how in ways if times)


def declined_by(item: Item, agents: Mapping[str, Agent]) -> str:
    return "; ".join(f"{agent_name(agents, name)}: {how_declined(each)}" for name, each in item.declines.items())

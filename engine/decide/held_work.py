"""Commands by which an agent takes work, turns it down or finishes it."""

from typing import Literal

from msgspec.structs import replace

from ..model import Agent, Hold, Item, Refusal, events, format_time, quote
from ..model.fields import Id
from ..model.parts import Number
from ..routing import holding
from ..routing.floor import IndexedFloor
from ..rules.language.clauses import lacking_capacity
from .commands import command
from .items import ItemCommand, standing, subject


class Answer(ItemCommand):
    """Answer an agent's open offer."""

    do: Literal["accept", "reject"]
    agent: Id
    offer: Number | None = None
    """A conflict if the open offer has another number."""


@command("accept", roles=("agent",), cycle="eager")
def accept(floor: IndexedFloor, command: Answer) -> None:
    offer = _offer(floor, command)
    holding.assign(floor, floor.item(offer.item), floor.agent(offer.agent), "offer", cost=offer.cost)


@command("reject", roles=("agent",))
def reject(floor: IndexedFloor, command: Answer) -> None:
    holding.decline(floor, _offer(floor, command), "rejected")


class Finish(ItemCommand):
    """Complete an assigned or parked item, or park an assigned one."""

    do: Literal["complete", "park"]
    agent: Id | None = None
    """A conflict if this is not its assignee, or whoever parked it."""


@command("complete", roles=("feed", "agent"))
def complete(floor: IndexedFloor, command: Finish) -> None:
    item, agent = _own(floor, command)
    wrap_up_ms = floor.rules.queues[item.queue].workstream.wrap_up_ms
    if item.state == "assigned" and wrap_up_ms:
        floor.emit(events.Wrapping(*floor.about(item), agent, format_time(floor.now_ms + wrap_up_ms)))
    else:
        holding.close(floor, item, "completed")


@command("park", roles=("agent",))
def park(floor: IndexedFloor, command: Finish) -> None:
    item, agent = _own(floor, command)
    floor.emit(events.Parked(*floor.about(item), agent))


class Assign(ItemCommand):
    """A supervisor gives an item to any agent."""

    do: Literal["assign"]
    agent: Id
    force: bool = False
    """Even if the agent is offline or lacks capacity."""


@command()
def assign(floor: IndexedFloor, command: Assign) -> None:
    agent, item = floor.agent(command.agent), subject(floor, command)
    if own := item.hold_of(agent.id):
        if own.state == "assigned":
            raise Refusal("conflict", f"{quote(item.id)} is already assigned to {quote(agent.id)}")
        agent = replace(agent, load=agent.load.minus(own))
    if not command.force and (problem := _cannot_take(floor, item, agent)):
        raise Refusal("conflict", problem, forcible=True)
    holding.assign(floor, holding.withdraw_all(floor, item, "reassigned"), agent, "supervisor")


class Pick(ItemCommand):
    """A member of the queue takes a waiting item."""

    do: Literal["pick"]
    agent: Id


@command(roles=("agent",))
def pick(floor: IndexedFloor, command: Pick) -> None:
    agent, item = floor.agent(command.agent), subject(floor, command)
    if item.queue not in agent.turns:
        raise Refusal("conflict", f"{quote(agent.id)} is not a member of the queue {quote(item.queue)}")
    if problem := _cannot_take(floor, item, agent):
        raise Refusal("conflict", problem)
    holding.assign(floor, item, agent, "agent")


def _own(floor: IndexedFloor, command: Answer | Finish) -> tuple[Item, str]:
    """The item, with the agent who holds it or parked it."""
    named = None if command.agent is None else floor.agent(command.agent).id
    item = subject(floor, command)
    if named not in (None, item.agent):
        raise Refusal("conflict", f"{quote(item.id)} is {standing(item)}, not {quote(named)}")
    assert item.agent is not None
    return item, item.agent


def _offer(floor: IndexedFloor, command: Answer) -> Hold:
    item, agent = _own(floor, command)
    hold = item.hold_of(agent)
    assert hold is not None
    if command.offer not in (None, hold.offer):
        raise Refusal("conflict", f"offer {command.offer} is over: the open offer of {quote(item.id)} is {hold.offer}")
    return hold


def _cannot_take(floor: IndexedFloor, item: Item, agent: Agent) -> str | None:
    if agent.presence == "offline":
        return f"{quote(agent.id)} is offline"
    lack = lacking_capacity(floor.facts(item, agent))
    return lack and f"{quote(agent.id)} has no capacity for {quote(item.id)}: {lack}"

"""Commands that only ask."""

from heapq import merge
from typing import Literal

from ..explain import explanation
from ..model import Command, events
from ..model.fields import Id
from ..routing.floor import IndexedFloor
from .commands import command


class Explain(Command):
    """Ask why an item is where it is, why an agent is getting nothing, or why it is not getting that item."""

    do: Literal["explain"]
    item: Id | None = None
    agent: Id | None = None


@command(cycle="never")
def explain(floor: IndexedFloor, command: Explain) -> None:
    floor.emit(explanation(floor, command.item, command.agent))


class Order(Command):
    """Ask for the waiting items, in order."""

    do: Literal["order"]
    queue: Id | None = None


@command(cycle="never")
def order(floor: IndexedFloor, command: Order) -> None:
    names = floor.rules.queues if command.queue is None else [floor.queue(command.queue).name]
    places = merge(*(floor.index.queues[name].line.places for name in names))
    floor.emit(events.Ordered(floor.at, [place[-1] for place in places]))

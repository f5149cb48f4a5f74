"""Commands that only ask."""

from heapq import merge

from ..commands import Refusal
from ..commands.models import Explain, Order
from ..core import Core
from ..explain.agent import explain_agent, explain_pair
from ..explain.item import explain_item


def explain(core: Core, command: Explain) -> None:
    if command.item is not None and command.agent is not None:
        core.emit("explained", **explain_pair(core, core.agent(command.agent), core.item(command.item)))
    elif command.item is not None:
        core.emit("explained", **explain_item(core, core.item(command.item)))
    elif command.agent is not None:
        core.emit("explained", **explain_agent(core, core.agent(command.agent)))
    else:
        raise Refusal("invalid", "explain needs an item, an agent or both")


def order(core: Core, command: Order) -> None:
    names = core.rules.queues if command.queue is None else [core.queue(command.queue).name]
    places = merge(*(core.index.queues[name].line.places for name in names))
    core.emit("ordered", items=[place[-1] for place in places])

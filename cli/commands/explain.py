"""`floorwalker explain`: why an item is where it is, or why an agent is getting nothing."""

import asyncio
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import aclosing
from typing import Any

from msgspec import json

from ...data.errors import UserError
from ...data.live.clock import Clock
from ...data.scorers import SCORERS
from ...data.store.store import Store
from ...engine.explain.agent import explain_agent, explain_pair
from ...engine.explain.item import explain_item
from ...engine.explain.text import Names, Section, sections, why_lines
from ...engine.machine import Machine
from ...engine.state import Event
from ...engine.times import format_time
from ...engine.wording import quote, suggest
from ..render.terminal import print_json_lines, print_text

_DECISIONS = 5


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("floor", metavar="FLOOR", help="a live or simulated floor")
    parser.add_argument("item", metavar="ITEM", nargs="?", help="an item's id; it may have closed")
    parser.add_argument("--agent", metavar="ID", help="explain from this agent's side")
    parser.add_argument("--json", action="store_true", help="print an `explained` event instead of text")


def run(args: Namespace) -> None:
    if args.item is None and args.agent is None:
        raise UserError("name an item, or an agent with --agent")
    machine, history = asyncio.run(_load(args.floor, args.item))
    event = {"at": format_time(machine.core.now_ms), "event": "explained", **_explain(machine, args, history)}
    if args.json:
        print_json_lines([json.encode(event)])
        return

    def name(agent: str) -> str:
        known = machine.state.agents.get(agent)
        return f"{known.name} ({agent})" if known and known.name != agent else agent

    print_text(_lines(event, name))


async def _load(location: str, item: str | None) -> tuple[Machine, list[Event]]:
    async with aclosing(await Store.open(location, read_only=True)) as store, store.reading() as head:
        machine = Machine.restore(await store.state(head), SCORERS)
        history = [] if item is None else await store.life_of(item)
    if head.kind == "live":
        # As of now, but with no timer fired: the explanation must not tell of an offer that was never made.
        machine.core.index.move(max(head.clock_ms, Clock().now_ms()))
    return machine, [entry.event for entry in history]


def _explain(machine: Machine, args: Namespace, history: Sequence[Event]) -> dict[str, Any]:
    state = machine.state
    item, agent = state.items.get(args.item), state.agents.get(args.agent)
    if args.agent is not None and agent is None:
        raise UserError(f"there is no agent {quote(args.agent)} in {args.floor}{suggest(args.agent, state.agents)}")
    if args.item is not None and item is None and (agent is not None or not history):
        hint = " (for an agent, use --agent)" if args.item in state.agents else suggest(args.item, state.items)
        raise UserError(f"there is no open item {quote(args.item)} in {args.floor}{hint}")
    if agent is not None:
        return explain_agent(machine.core, agent) if item is None else explain_pair(machine.core, agent, item)
    decisions = [event for event in history if "why" in event][-_DECISIONS:]
    if item is not None:
        return explain_item(machine.core, item) | {"decisions": decisions}
    last = history[-1]
    fields = {name: last[name] for name in ("item", "serial", "queue", "outcome")}
    return fields | {"state": "closed", "since": last["at"], "decisions": decisions}


def _lines(event: Event, name: Names) -> Iterator[str]:
    if event.get("state") == "closed":
        parts = [Section(f"{quote(event['item'])} has closed", [f"It was {event['outcome']} at {event['since']}."])]
    else:
        parts = sections(event, name)
    decisions = event.get("decisions", [])
    # The last one is in the sections already if the agent still holds the item.
    for decision in reversed(decisions[:-1] if event.get("why") else decisions):
        heading = f"Why was it {decision['event']} to {name(decision['agent'])} at {decision['at']}?"
        parts.append(Section(heading, why_lines(decision["why"], name)))
    for place, (heading, lines) in enumerate(parts):
        yield f"\n{heading}" if place else heading
        yield from (f"  {line}" for line in lines)

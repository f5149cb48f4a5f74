"""The processes that test_kills.py kills. Each reports down a pipe, so that what it was told outlives it."""

import asyncio
from itertools import count
from random import Random

from floorwalker.data.errors import FloorError
from floorwalker.data.live.floor import Floor

# The timers are so short that they fall due among the kills.
RULES = """
[workstreams.chat]
offer_timeout = 0.3
wrap_up = 0.05
[queues.help]
workstream = "chat"
"""
AGENTS = [f"a{number}" for number in range(6)]
MOST_ITEMS = 15


def command(dice, view, key):
    """Aimed at the floor as this process last saw it, so that the writers often go for the same item."""
    items = list(view.items.values())
    if not items or (len(items) < MOST_ITEMS and dice.random() < 0.4):
        return {"do": "add_item", "item": key, "queue": "help", "key": key}
    item, agent = dice.choice(items), dice.choice(AGENTS)
    natural = {
        "waiting": {"do": "pick", "agent": agent},
        "offered": {"do": dice.choice(["accept", "accept", "reject"]), "agent": item.agent},
        "assigned": {"do": "complete"},
    }.get(item.state, {"do": "end_wrap_up"})
    fields = dice.choice([*[natural] * 4, {"do": "assign", "agent": agent, "force": True}, {"do": "cancel"}])
    return {**fields, "item": item.id, "key": key}


async def patiently(attempt, pipe):
    while True:
        try:
            return await attempt()
        except FloorError as error:
            pipe.send(("failed", str(error)))
            await asyncio.sleep(0.1)


async def write(location, name, pipe, again, rounds):
    """Sends `again` first: what the last process in this seat sent, answered or not."""
    dice = Random(name)
    async with await patiently(lambda: Floor.open(location, actor=name), pipe) as floor:

        async def send(commands):
            pipe.send(("sending", commands))
            steps = await patiently(lambda: floor.send_many(commands), pipe)
            pipe.send(("answered", [(sent["key"], step.own) for sent, step in zip(commands, steps, strict=True)]))

        await send(again)
        for number in count() if rounds is None else range(rounds):
            await send([command(dice, floor.view, f"{name}.{number}.{n}") for n in range(dice.choice([1, 1, 2, 6]))])
            await asyncio.sleep(dice.random() / 200)


async def read(location, pipe):
    async with await patiently(lambda: Floor.open(location, read_only=True), pipe) as floor:
        floor.subscribe(lambda entries: pipe.send(("saw", [(entry.seq, entry.event) for entry in entries])))
        await asyncio.Event().wait()


def writer(*arguments):
    asyncio.run(write(*arguments))


def reader(*arguments):
    asyncio.run(read(*arguments))

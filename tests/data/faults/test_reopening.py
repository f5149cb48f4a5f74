"""A floor that is closed and opened between every two commands does just what an engine that never stopped does."""

import json
import os
from random import Random

import pytest
from model import Model
from proof import script
from proof.rulebooks import rulebook

from floorwalker.data.live.floor import Floor
from floorwalker.data.store.verify import verify
from floorwalker.engine.machine import Machine
from floorwalker.engine.model import event_dict, format_time
from floorwalker.engine.rules.rulebook.read import read_rules

SCRIPTS, COMMANDS = (20, 150) if os.environ.get("FLOORWALKER_LONG") else (1, 40)


@pytest.mark.parametrize("seed", range(SCRIPTS))
async def test_reopening_between_any_two_commands_changes_no_event(location, seed):
    dice = Random(seed)
    toml = rulebook(dice)
    model, machine = Model(toml), Machine(read_rules(toml))
    await Floor.create(location, read_rules(toml), "simulated")
    for number in range(COMMANDS):
        command = script.command(dice, model, "add_agent" if number < 6 else None) if number else script.start(dice)
        line = json.dumps(command)
        model.handle(line)
        async with await Floor.open(location, shown=False) as floor:
            assert await floor.read(lambda stored: stored.state == machine.state)
            (step,) = await floor.send_many([line])
        assert json.dumps([*map(event_dict, step.due + step.own)]) == json.dumps(
            machine.handle(line)
        )  # As text, 3 and 3.0 differ.


PENDING = """
[workstreams.chat]
wrap_up = 40
wrap_up_on_transfer = true
offer_timeout = 600

[queues.north]
workstream = "chat"
offers_at_once = 2

[queues.south]
workstream = "chat"

[[queues.south.overflow]]
name = "Too long"
after = 70
to = "backup"

[queues.backup]
workstream = "chat"

[[route]]
name = "Halves"
split = { north = 1, south = 1 }
"""


@pytest.mark.both_databases
async def test_a_live_floor_keeps_what_is_pending_through_restarts(site):
    await Floor.create(site.location, read_rules(PENDING), "live")
    start_ms = site.time.wall_ms

    async def restart(*commands):
        async with await site.open() as floor:
            steps = await floor.send_many(commands or [{"do": "tick"}])
            assert [event for step in steps for event in step.own if event.kind == "refused"] == []
        async with await site.open(read_only=True) as floor:
            return await floor.snapshot(), floor.next_due_ms()

    def in_(seconds):
        return format_time(start_ms + seconds * 1000)

    await restart(
        {"do": "add_agent", "agent": "ann", "queues": []},
        {"do": "add_item", "item": "moved", "queue": "backup"},
        {"do": "assign", "item": "moved", "agent": "ann"},
        {"do": "transfer", "item": "moved", "queue": "south"},
        {"do": "add_agent", "agent": "bob", "queues": ["north"]},
        {"do": "add_agent", "agent": "cat", "queues": []},
        {"do": "lend", "agent": "cat", "queue": "north", "until": in_(50)},
        {"do": "add_item", "item": "first"},
        {"do": "add_item", "item": "later", "queue": "backup", "not_before": in_(60)},
    )
    state, due_ms = await restart({"do": "add_item", "item": "second", "not_before": in_(900)})
    assert [state.items[name].queue for name in ("first", "second")] == ["north", "south"]
    assert sorted(hold.agent for hold in state.items["first"].holds) == ["bob", "cat"]
    for seconds, has_happened in {
        40: lambda state: state.agents["ann"].load.units == 0,
        50: lambda state: "north" not in state.agents["cat"].turns and len(state.items["first"].holds) == 1,
        60: lambda state: state.items["later"].state == "waiting",
        70: lambda state: state.items["moved"].queue == "backup",
    }.items():
        assert (due_ms, has_happened(state)) == (start_ms + seconds * 1000, False)
        site.time.run((due_ms - site.time.wall_ms) / 1000)
        state, due_ms = await restart()
        assert has_happened(state)
    assert site.sql("SELECT queue, overflowed FROM minutes WHERE overflowed > 0") == [("south", 1)]
    assert (await verify(site.location)).problems == []

"""A floor that is closed and opened between every two commands does just what an engine that never stopped does."""

import json
import os
from random import Random

import pytest
from model import Model
from proof import script
from proof.rulebooks import rulebook

from floorwalker.data.live.floor import Floor
from floorwalker.engine.machine import Machine
from floorwalker.engine.model import event_dict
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

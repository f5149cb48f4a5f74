"""Where a new item would go, worked out without adding it."""

from collections.abc import Mapping
from typing import Any

from msgspec import Struct, to_builtins
from msgspec.structs import replace

from ..apply import apply
from ..decide import check
from ..decide.items import AddItem, arrival
from ..explain.item import assess, count_verdicts
from ..explain.outlook import coming_overflows, due_at
from ..model import State, event_dict, events
from ..model.explanations import ComingOverflow
from ..routing.floor import IndexedFloor
from ..routing.intake import door_facts, why_not

TRIAL_ID = "(trial)"


class ItemTrial(Struct, frozen=True):
    way: list[events.ItemEvent]
    """The events that adding it would have, before any cycle."""
    queue: str | None = None
    """Where it would wait. None if it would be closed at a door, or parked for later."""
    door_passed: list[events.FailedClause] = []
    candidates: list[str] = []
    tally: str = ""
    due_at: str | None = None
    overflow: list[ComingOverflow] = []

    def as_json(self) -> dict[str, Any]:
        return {**to_builtins(self), "way": [event_dict(event) for event in self.way]}


def try_arrival(floor: IndexedFloor, given: Mapping[str, Any]) -> ItemTrial:
    fields = given if "attrs" in given else {"attrs": given}
    command = check({"item": TRIAL_ID, **fields, "do": "add_item"}, floor.rules)
    assert isinstance(command, AddItem)
    way, scratch = arrival(floor, command), State(replace(floor.state.header))
    for event in way:
        apply(scratch, event)
    item = scratch.items.get(command.item)
    if item is None or item.state != "waiting":
        return ItemTrial(way)
    facts, door = door_facts(floor, item), floor.rules.queues[item.queue].divert
    passed = [events.FailedClause(rule.name, why_not(rule, facts) or "it has been there already") for rule in door]
    ranked, verdicts, *_ = assess(floor, item)
    candidates, tally = [each.agent.id for each in ranked], count_verdicts(len(ranked), list(verdicts.values()))
    return ItemTrial(way, item.queue, passed, candidates, tally, due_at(floor, item), coming_overflows(floor, item))

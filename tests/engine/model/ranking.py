"""An item's candidates, and why each is ahead of the next."""

from typing import NamedTuple

from .facts import Facts
from .language import is_number


class Candidate(NamedTuple):
    """Sorts as section 5 ranks."""

    declines: int
    stranger: bool
    rule: int
    keys: list
    turn: int
    id: str


def ranked(floor, item, rules, emptied=False):
    found = []
    for turn, who in enumerate(floor.rotations[item.queue]):
        if not floor.has_refused(item, who):
            number, keys = Facts(floor, item, floor.agents[who], emptied).first_rule(rules)
            if number < len(rules):
                declines = item.declines[who] + (who == item.transferred_from)
                found.append(Candidate(declines, who != item.affinity, number, keys, turn, who))
    return sorted(found)


def why(floor, item, candidates, place):
    first, *rest = candidates[place : place + 3]
    record = {"rule": floor.queue(item).assign[first.rule].name, "candidates": len(candidates)}
    return record | {"runners_up": [each.id for each in rest]} | (lead(floor, item, first, rest[0]) if rest else {})


def lead(floor, item, first, second):
    queue = floor.queue(item)
    rule = queue.assign[first.rule]
    if first.declines != second.declines:
        if item.declines[first.id] == item.declines[second.id]:
            return {"ahead_on": "transfer"}
        return {"ahead_on": "declines", "values": [first.declines, second.declines]}
    if first.stranger != second.stranger:
        return {"ahead_on": "affinity"}
    if first.rule != second.rule:
        return {"ahead_on": "rule", "values": [rule.name, queue.assign[second.rule].name]}
    for entry, ours, theirs in zip(rule.order_by, first.keys, second.keys, strict=True):
        expression = entry.removesuffix(" desc").removesuffix(" asc")
        if ours != theirs and entry.removesuffix(" asc") != "turn":
            values = [shown(Facts(floor, item, floor.agents[each.id]).value(expression)) for each in (first, second)]
            if queue.method == "best_worker" and entry == rule.order_by[-2]:
                return {"ahead_on": "score", "key": f"{queue.score} desc", "values": values}
            return {"ahead_on": "key", "key": entry.removesuffix(" asc"), "values": values}
        if ours != theirs:
            break
    return {"ahead_on": "turn"}


def shown(value):
    return round(value, 9) if is_number(value) else value if isinstance(value, str) else None

"""The common changes to the rules, with no TOML. Each changes the draft, so it is previewed like any other."""

from collections.abc import Iterator

from ...data.rules import edits
from ...engine.model import Method, QueueRules, Rulebook, count, limits
from ..context import Context
from ..rules.picking import Option, draft_in, pick, pick_queue
from ..screens.rules import RULES, RulesScreen

_METHODS: dict[Method, str] = {
    "highest_capacity": "who has most room",
    "round_robin": "whose turn it is",
    "least_active": "whose last call ended longest ago",
    "longest_idle": "who is least loaded, then free longest",
    "best_worker": "who best matches the item",
    "custom": "your own rules, starting from the present method",
}
_PRIORITY_STEP = 10


@RULES.action("M", "Method", "Pick a queue's method", changes=True, bar=6)
async def pick_method(context: Context[RulesScreen]) -> None:
    editor = context.screen.editor
    if (queue := await pick_queue(context, editor, "Method", _standing)) is None:
        return
    notes = dict(_METHODS)
    if queue.method == "custom":
        notes["custom"] = "your own rules; others keep them as comments"
    options = [
        Option(method, method.replace("_", " "), note, method == queue.method)
        for method, note in notes.items()
        if method != "least_active" or queue.workstream.channel == "voice"
    ]
    chosen = await pick(context, f"Method of {queue.name}", "Of those who could take an item, it goes to", options)
    if chosen is None or chosen.is_present:
        return
    editor.rewrite(edits.set_method(draft_in(editor, queue).toml, queue.name, chosen.value))
    if queue.method == "custom":
        context.app.notify(f"The draft keeps {count(len(queue.assign), 'assign rule')} of {queue.name} as comments.")
    elif chosen.value == "custom" and queue.scorer:
        context.app.notify(f"A rule cannot call the scorer {queue.scorer}, so it sorts by `score`.", severity="warning")


@RULES.action("O", "Priority", "Pick a queue's priority", changes=True, bar=6)
async def pick_priority(context: Context[RulesScreen]) -> None:
    editor = context.screen.editor
    if (queue := await pick_queue(context, editor, "Priority", _standing)) is None:
        return
    options = [
        Option(number, str(number), note, number == queue.priority)
        for number, note in _priorities(queue, draft_in(editor))
        if abs(number) <= limits.COUNT
    ]
    chosen = await pick(context, f"Priority of {queue.name}", "A smaller number is served first", options)
    if chosen is not None and not chosen.is_present:
        editor.rewrite(edits.set_priority(draft_in(editor, queue).toml, queue.name, chosen.value))


def _standing(queue: QueueRules) -> str:
    return f"priority {queue.priority}, {queue.method.replace('_', ' ')}"


def _priorities(queue: QueueRules, rules: Rulebook) -> Iterator[tuple[int, str]]:
    """One number for each place that the queue could take among the others."""
    others: dict[int, list[str]] = {}
    for other in rules.queues.values():
        if other.name != queue.name:
            others.setdefault(other.priority, []).append(other.name)
    if not others:
        yield queue.priority, "it is the only queue"
        return
    last = None
    for number, names in others.items():
        if queue.priority < number and (last is None or last < queue.priority):
            before = queue.priority
        elif last is None:
            before = number // 2 if number > 1 else number - _PRIORITY_STEP
        else:
            before = (last + number) // 2
        if before != last:
            yield before, "first of all" if last is None else f"after {', '.join(others[last])}"
        yield number, f"level with {', '.join(names)}"
        last = number
    yield queue.priority if queue.priority > max(others) else max(others) + _PRIORITY_STEP, "last of all"


@RULES.action("L", "Declines", "Pick the decline limit", changes=True, bar=6)
async def pick_decline_limit(context: Context[RulesScreen]) -> None:
    editor = context.screen.editor
    options = [Option(n, count(n, "decline"), is_present=n == draft_in(editor).decline_limit) for n in range(1, 6)]
    chosen = await pick(context, "Decline limit", "An agent is no longer offered an item after", options)
    if chosen is not None and not chosen.is_present:
        editor.rewrite(edits.set_decline_limit(draft_in(editor).toml, chosen.value))

"""The common changes to the rules, with no TOML. Each changes the draft, so it is previewed like any other."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from ...data.errors import UserError
from ...data.rules import edits
from ...engine import RulebookError
from ...engine.model import Method, QueueRules, Rulebook, count, limits
from ...engine.rules import read_rules
from ..context import Context
from ..dialogs.picker import Choice, Menu
from ..screens.rules import RULES, RulesScreen
from ..widgets.spans import Cell, Span, fit

T = TypeVar("T")

_METHODS: dict[Method, str] = {
    "highest_capacity": "who has most room",
    "round_robin": "whose turn it is",
    "least_active": "whose last call ended longest ago",
    "longest_idle": "who is least loaded, then free longest",
    "best_worker": "who best matches the item",
    "custom": "your own rules, starting from the present method",
}
_PRIORITY_STEP = 10


async def _pick(context: Context, title: str, prompt: str, options: Sequence[tuple[T, Cell]]) -> T | None:
    choices = [Choice(value, label, str(n) if n < 10 else "") for n, (value, label) in enumerate(options, 1)]
    choice = await context.ask(Menu(title, prompt, choices, width=78))
    return None if choice is None else choice.value


def _label(name: str, note: str, *, present: bool = False, width: int = 18) -> Cell:
    return [Span("● " if present else "  ", "good"), *fit(name, width), Span(note, "dim")]


def _draft(context: Context[RulesScreen]) -> Rulebook:
    try:
        return read_rules(context.screen.editor.text)
    except RulebookError as error:
        raise UserError(f"First put the draft right: {error.problems[0]}") from None


async def _pick_queue(context: Context[RulesScreen], title: str) -> QueueRules | None:
    if not (queues := _draft(context).queues.values()):
        raise UserError("These rules have no queue yet. Add one in the editor, such as [queues.support].")
    options = [(q, _label(q.name, f"priority {q.priority}, {q.method.replace('_', ' ')}")) for q in queues]
    return options[0][0] if len(options) == 1 else await _pick(context, title, "Of which queue?", options)


def _text(context: Context[RulesScreen], queue: QueueRules) -> str:
    """Read afresh, since a new version may have come while a menu was open."""
    if queue.name not in (rules := _draft(context)).queues:
        raise UserError(f"{queue.name} is no longer in the rules.")
    return rules.toml


def _write(context: Context[RulesScreen], toml: str) -> None:
    if toml != (editor := context.screen.editor).text:
        editor.rewrite(toml)


@RULES.action("M", "Method", "Pick a queue's method", changes=True, bar=3)
async def pick_method(context: Context[RulesScreen]) -> None:
    if (queue := await _pick_queue(context, "Method")) is None:
        return
    notes = dict(_METHODS)
    if queue.method == "custom":
        notes["custom"] = "your own rules; others keep them as comments"
    options: list[tuple[Method, Cell]] = [
        (method, _label(method.replace("_", " "), note, present=method == queue.method))
        for method, note in notes.items()
        if method != "least_active" or queue.workstream.channel == "voice"
    ]
    method = await _pick(context, f"Method of {queue.name}", "Of those who could take an item, it goes to", options)
    if method is None or method == queue.method:
        return
    _write(context, edits.set_method(_text(context, queue), queue.name, method))
    if queue.method == "custom":
        context.app.notify(f"The draft keeps {count(len(queue.assign), 'assign rule')} of {queue.name} as comments.")
    elif method == "custom" and queue.scorer:
        context.app.notify(f"A rule cannot call the scorer {queue.scorer}, so it sorts by `score`.", severity="warning")


@RULES.action("O", "Priority", "Pick a queue's priority", changes=True, bar=4)
async def pick_priority(context: Context[RulesScreen]) -> None:
    if (queue := await _pick_queue(context, "Priority")) is None:
        return
    options = [
        (number, _label(str(number), note, present=number == queue.priority, width=max(len(str(number)), 4) + 2))
        for number, note in _priorities(queue, _draft(context))
        if abs(number) <= limits.COUNT
    ]
    priority = await _pick(context, f"Priority of {queue.name}", "A smaller number is served first", options)
    if priority is not None and priority != queue.priority:
        _write(context, edits.set_priority(_text(context, queue), queue.name, priority))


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


@RULES.action("L", "Declines", "Pick the decline limit", changes=True, bar=5)
async def pick_decline_limit(context: Context[RulesScreen]) -> None:
    present = _draft(context).decline_limit
    options = [(n, _label(count(n, "decline"), "", present=n == present)) for n in range(1, 6)]
    limit = await _pick(context, "Decline limit", "An agent is no longer offered an item after", options)
    if limit is not None and limit != present:
        _write(context, edits.set_decline_limit(_draft(context).toml, limit))

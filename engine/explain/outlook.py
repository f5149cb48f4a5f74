"""What will happen to a waiting item if nobody takes it."""

from ..model import ExitRule, Item, format_time, to_seconds
from ..model.explanations import ComingOverflow
from ..routing.floor import IndexedFloor
from ..routing.intake import why_not
from ..routing.order import applies_from_ms
from ..rules.language.facts import Facts


def due_at(floor: IndexedFloor, item: Item) -> str | None:
    queue = floor.rules.queues[item.queue]
    due_ms = None if queue.hours is None and item.due_by_ms is None else queue.due_ms(item)
    return None if due_ms is None else format_time(due_ms)


def coming_overflows(floor: IndexedFloor, item: Item) -> list[ComingOverflow]:
    """Each overflow rule of its queue, in order."""
    index = floor.index.overflows.get(item.queue)
    return [_coming(rule, index.facts.of(item)) for rule in floor.rules.queues[item.queue].overflow] if index else []


def _coming(rule: ExitRule, facts: Facts) -> ComingOverflow:
    from_ms, skipped = applies_from_ms(rule, facts), rule.skipped_for(facts.item)
    if skipped or from_ms is None:
        return ComingOverflow(rule.name, rule.to, rule.close, skipped=skipped or "never")
    left_ms = from_ms - facts.present.now_ms
    return ComingOverflow(
        rule.name, rule.to, rule.close, to_seconds(left_ms) if left_ms > 0 else None, why_not(rule, facts)
    )

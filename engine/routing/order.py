"""Which item goes first."""

from ..model import Place, QueueRules, Rule
from ..model.parts import END_MS
from ..model.values import is_number, sort_key
from ..rules.language.evaluate import compiled
from ..rules.language.facts import Facts

_AFFINITY = -1


def applies(rule: Rule, facts: Facts) -> bool:
    if rule.start is None:
        return facts.present.now_ms >= facts.item.entered_ms + rule.after_ms
    from_ms = applies_from_ms(rule, facts)
    return from_ms is not None and facts.present.now_ms >= from_ms


def applies_from_ms(rule: Rule, facts: Facts) -> int | None:
    """None: never."""
    after_ms = facts.item.entered_ms + rule.after_ms
    if rule.start is None:
        return after_ms
    start = compiled(rule.start, facts.rules.zone)(facts)
    return max(after_ms, round(max(start, 0) * 1000)) if is_number(start) and start < END_MS // 1000 else None


def bucket_name(queue: QueueRules, bucket: int) -> str:
    if bucket == _AFFINITY:
        return "Returning"
    if bucket < len(queue.prioritize):
        return queue.prioritize[bucket].name
    return "Everything else"


class Placer:
    """Gives one queue's items their places in the order of all waiting items."""

    def __init__(self, facts: Facts) -> None:
        zone = facts.rules.zone
        self._buckets = [
            (
                rule,
                compiled(rule.when, zone),
                [(compiled(key.expression, zone), key.descending) for key in rule.order_by],
            )
            for rule in facts.queue.prioritize
        ]

    def place(self, facts: Facts) -> Place:
        item, rank = facts.item, facts.queue.rank
        last = (item.queued_ms, item.arrival, item.id)
        if item.affinity is not None:
            return rank, _AFFINITY, *last
        for bucket, (rule, holds, keys) in enumerate(self._buckets):
            if applies(rule, facts) and holds(facts):
                return rank, bucket, *[sort_key(value(facts), descending) for value, descending in keys], *last
        return rank, len(self._buckets), *last

"""Which item goes first."""

from ..model import Place, QueueRules, Rule
from ..model.values import sort_key
from ..rules.language.evaluate import compiled
from ..rules.language.facts import Facts

_AFFINITY = -1


def applies(rule: Rule, facts: Facts) -> bool:
    return facts.present.now_ms >= facts.item.entered_ms + rule.after_ms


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

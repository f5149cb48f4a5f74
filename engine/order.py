"""Which item goes first."""

from .rules.evaluate import compiled
from .rules.rulebook import QueueRules, Rule
from .rules.scene import Scene
from .rules.values import sort_key
from .view import Place

_AFFINITY = -1


def applies(rule: Rule, scene: Scene) -> bool:
    return scene.present.now_ms >= scene.item.entered_ms + rule.after_ms


def bucket_name(queue: QueueRules, bucket: int) -> str:
    if bucket == _AFFINITY:
        return "Returning"
    if bucket < len(queue.prioritize):
        return queue.prioritize[bucket].name
    return "Everything else"


class Placer:
    """Gives one queue's items their places in the order of all waiting items."""

    def __init__(self, scene: Scene) -> None:
        zone = scene.rules.zone
        self._buckets = [
            (
                rule,
                compiled(rule.when, zone),
                [(compiled(key.expression, zone), key.descending) for key in rule.order_by],
            )
            for rule in scene.queue.prioritize
        ]

    def place(self, scene: Scene) -> Place:
        item, rank = scene.item, scene.queue.rank
        last = (item.queued_ms, item.arrival, item.id)
        if item.affinity is not None:
            return rank, _AFFINITY, *last
        for bucket, (rule, holds, keys) in enumerate(self._buckets):
            if applies(rule, scene) and holds(scene):
                return rank, bucket, *[sort_key(value(scene), descending) for value, descending in keys], *last
        return rank, len(self._buckets), *last

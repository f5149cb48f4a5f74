"""From the tables of alerts to their thresholds. What is left out follows from each queue's target."""

from ...model import HOUR_MS, MINUTE_MS, FloorAlertRules, QueueAlertRules
from .read_lists import in_ms
from .schema import AlertsTable, QueueTable

_LONG_TARGET_MS = 10 * MINUTE_MS


def floor_alerts(table: AlertsTable) -> FloorAlertRules:
    return FloorAlertRules(
        frozenset(table.off), in_ms(table.break_grace), in_ms(table.shift_grace), in_ms(table.recover_after)
    )


def queue_alerts(floor: AlertsTable, queue: QueueTable) -> QueueAlertRules:
    table = floor.model_copy(update=queue.alerts.model_dump(exclude_unset=True)) if queue.alerts else floor
    target_ms = in_ms(queue.target)
    longest_ms = max(MINUTE_MS, min(3 * target_ms, target_ms + _LONG_TARGET_MS))
    due_within_ms = min(target_ms // 4, HOUR_MS) if target_ms >= _LONG_TARGET_MS else None
    return QueueAlertRules(
        off=frozenset(table.off),
        longest_wait_ms=longest_ms if table.longest_wait is None else in_ms(table.longest_wait),
        abandon_rate=table.abandon_rate,
        min_items=table.min_items,
        min_abandons=table.min_abandons,
        due_within_ms=due_within_ms if table.due_within is None else in_ms(table.due_within),
        recover_after_ms=in_ms(table.recover_after),
    )

"""The open alerts in a floor's state, as their events leave them."""

from floorwalker.engine.apply import apply
from floorwalker.engine.machine import Machine
from floorwalker.engine.model import events, format_time
from floorwalker.engine.rules import read_rules


def test_an_alert_from_its_start_to_its_recovery():
    state = Machine(read_rules("[queues.q]")).state

    def after(kind, at_ms, **fields):
        apply(state, kind(format_time(at_ms), "wait:q", "wait", "q", "A long wait", queue="q", **fields))
        return [
            (each.started_ms, each.urgent, each.acknowledged, each.acknowledged_by) for each in state.alerts.values()
        ]

    assert after(events.AlertStarted, 1000) == [(1000, False, False, None)]
    assert after(events.AlertAcknowledged, 2000, by="Sam") == [(1000, False, True, "Sam")]
    assert after(events.AlertAcknowledged, 3000, by="Sam", undone=True) == [(1000, False, False, None)]
    assert after(events.AlertAcknowledged, 4000, by="Kim") == [(1000, False, True, "Kim")]
    assert after(events.AlertStarted, 5000, urgent=True) == [(1000, True, False, None)]
    assert after(events.AlertRecovered, 6000, reason="cleared") == []
    assert after(events.AlertStarted, 7000, again=True) == [(7000, False, False, None)]

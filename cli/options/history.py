"""Reads the history that a forecast learns from. It imports numpy."""

from argparse import Namespace
from datetime import UTC, tzinfo

from ...data.errors import UserError
from ...data.importers.traffic.log import FloorTraffic, Totals
from ...data.scorers import SCORERS
from ...engine import RulebookError
from ...engine.model import DAY_MS, HOUR_MS, MINUTE_MS, count, to_datetime
from ...engine.rules import read_rules
from ...engine.simulation import Total
from ...engine.simulation.forecast import History
from ..render.terminal import progress_bar
from .files import load_rules
from .traffic import DEFAULT_QUEUE, load_source, tell_how_read

_EVERY_MS = {"15m": 15 * MINUTE_MS, "30m": 30 * MINUTE_MS, "1h": HOUR_MS, "day": DAY_MS}


def load_history(args: Namespace) -> History:
    rules = None if args.rules is None else load_rules(args.rules)
    with progress_bar("Reading", None):
        source = load_source(args, UTC if rules is None else rules.zone)
    if rules is None and isinstance(source, FloorTraffic):
        try:
            rules = read_rules(source.rules, SCORERS)
        except RulebookError as error:
            raise UserError(f"the floor's own rulebook cannot be used here, so give --rules:\n{error}") from error
    zone = UTC if rules is None else rules.zone
    if isinstance(source, Totals):
        rows = source.rows
    else:
        rows = [Total(each.arrival_ms, 0, 1, queue=each.first_queue) for each in source.contacts]
    tell_how_read(args, count(sum(row.count for row in rows), "item"), source)
    fitting = [name for name in _EVERY_MS if _fits(rows, _EVERY_MS[name], zone)]
    if not fitting:
        raise UserError("each row of these totals must lie within one day to be forecast")
    every = args.every or next(name for name in fitting if name != "15m")
    if every not in fitting:
        raise UserError(f"these totals do not show what came every {every}: give --every {fitting[0]}")
    unnamed = next(iter(rules.queues)) if rules is not None and len(rules.queues) == 1 else DEFAULT_QUEUE
    return History.of(rows, _EVERY_MS[every], zone, unnamed)


def _fits(rows: list[Total], every_ms: int, zone: tzinfo) -> bool:
    """No row runs over the end of an interval. A day on which the clocks go back is an hour longer."""
    if every_ms == DAY_MS:
        return all(row.length_ms <= DAY_MS + HOUR_MS for row in rows)
    starts = ((to_datetime(row.start_ms, zone), row.length_ms) for row in rows if row.length_ms)
    return all(start.minute * MINUTE_MS % every_ms + length_ms <= every_ms for start, length_ms in starts)

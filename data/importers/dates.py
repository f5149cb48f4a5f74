"""Whether a column's dates have the day or the month first."""

from collections.abc import Iterable

from ...engine.text.dates import DateOrder, order_shown
from ..errors import UserError
from .tables.text import quoted


def date_order(cells: Iterable[tuple[int, str]], chosen: DateOrder | None) -> DateOrder | None:
    """Settle the order over a column of (line, cell). None if the column has no need of one."""
    seen: dict[str, str] = {}
    for line, cell in cells:
        if kind := order_shown(cell):
            seen.setdefault(kind, f"line {line}: {quoted(cell)}")
    proven: list[DateOrder] = [order for order in ("dmy", "mdy") if order in seen]
    ask = "Say which with --date-order dmy or --date-order mdy"
    if not seen:
        return None
    if chosen and proven and chosen not in proven:
        raise UserError(f"{seen[proven[0]]} does not fit --date-order {chosen}")
    if not chosen and len(proven) == 2:
        raise UserError(f"{seen['dmy']} has the day first, but {seen['mdy']} has the month first. {ask}")
    if not chosen and not proven and "either" in seen:
        raise UserError(f"{seen['either']} could have the day or the month first, and no other row settles it. {ask}")
    return chosen or (proven[0] if proven else "dmy")

"""--from and --to for traffic, so that a model can be fitted on some days and tested on others."""

from argparse import Namespace
from collections.abc import Sequence
from datetime import tzinfo

from ..data.errors import UserError
from ..engine.simulation.traffic import Contact
from ..engine.times import to_datetime
from ..engine.wording import count
from .output import tell
from .span_options import read_span


def within_span(args: Namespace, contacts: list[Contact], zone: tzinfo) -> list[Contact]:
    """Those that arrived in it. "Today" is the log's last day."""
    last_ms = contacts[-1].arrival_ms
    since_ms, until_ms = read_span(args, last_ms, zone)
    if since_ms is None and until_ms is None:
        return contacts
    kept = [row for row in contacts if (since_ms or 0) <= row.arrival_ms <= (last_ms if until_ms is None else until_ms)]
    if not kept:
        raise UserError(f"nothing arrived in that span: {args.traffic} runs {_extent(contacts, zone)}")
    if all(contact.handle_ms is None for contact in kept):
        raise UserError(f"no row of {args.traffic} in that span has a handle time: widen --from and --to")
    tell(f"the span holds {count(len(kept), 'item')}, {_extent(kept, zone)}")
    return kept


def _extent(contacts: Sequence[Contact], zone: tzinfo) -> str:
    first, last = (to_datetime(contacts[end].arrival_ms, zone) for end in (0, -1))
    return f"from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"

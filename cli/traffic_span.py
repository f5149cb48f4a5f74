"""--since and --until for traffic, so that a model can be fitted on some days and tested on others."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from datetime import tzinfo

from ..data.errors import UserError
from ..data.importers.text import counted
from ..engine.simulation.traffic import Contact
from ..engine.times import parse_time, to_datetime
from .output import tell


def add_span_options(parser: ArgumentParser) -> None:
    parser.add_argument("--since", metavar="TIME", help="only what arrived at or after this: 2026-03-02, or with 09:30")
    parser.add_argument("--until", metavar="TIME", help="only what arrived before this; a date alone is its 00:00")


def within_span(args: Namespace, contacts: list[Contact], zone: tzinfo) -> list[Contact]:
    if args.since is None and args.until is None:
        return contacts
    since_ms = contacts[0].arrival_ms if args.since is None else _time_ms("--since", args.since, zone)
    until_ms = contacts[-1].arrival_ms + 1 if args.until is None else _time_ms("--until", args.until, zone)
    kept = [contact for contact in contacts if since_ms <= contact.arrival_ms < until_ms]
    if not kept:
        raise UserError(f"nothing arrived in that span: {args.traffic} runs {_extent(contacts, zone)}")
    if all(contact.handle_ms is None for contact in kept):
        raise UserError(f"no row of {args.traffic} in that span has a handle time: widen --since and --until")
    tell(f"the span holds {counted(len(kept), 'item')}, {_extent(kept, zone)}")
    return kept


def _time_ms(flag: str, text: str, zone: tzinfo) -> int:
    try:
        return parse_time(text.strip(), zone)
    except (ValueError, OverflowError):
        raise UserError(f"{flag}: {text!r} is not a time such as 2026-03-02 or 2026-03-02T09:30") from None


def _extent(contacts: Sequence[Contact], zone: tzinfo) -> str:
    first, last = (to_datetime(contacts[end].arrival_ms, zone) for end in (0, -1))
    return f"from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"

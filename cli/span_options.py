"""--from and --to, typed as the dashboard's History screen takes them."""

from argparse import ArgumentParser, Namespace
from datetime import tzinfo

from ..data.errors import UserError
from ..engine.text.when import EXAMPLES, When, read_when, write_when


def add_span_options(parser: ArgumentParser) -> None:
    parser.add_argument("--from", dest="since", metavar="TIME", help=f"start then: 2026-03-02, {EXAMPLES}")
    parser.add_argument(
        "--to", dest="until", metavar="TIME", help="end then, taking in the whole of that minute or day"
    )


def read_span(args: Namespace, now_ms: int, zone: tzinfo) -> tuple[int | None, int | None]:
    """The first and the last millisecond, each None if it was not given."""

    def read(flag: str, typed: str, on_day_ms: int | None = None) -> When:
        try:
            return read_when(typed, now_ms, zone, on_day_ms=on_day_ms)
        except ValueError as error:
            raise UserError(f"{flag}: cannot tell what time {typed!r} is. {error}") from None

    since_ms = None if args.since is None else read("--from", args.since).first_ms
    until_ms = None if args.until is None else read("--to", args.until, since_ms).last_ms
    if since_ms is not None and until_ms is not None and until_ms < since_ms:
        raise UserError(f"--to, {write_when(until_ms, zone)}, is before --from, {write_when(since_ms, zone)}")
    return since_ms, until_ms

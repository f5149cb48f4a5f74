"""The options and the report shared by every command that reads a traffic file."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator, Sequence
from datetime import UTC, tzinfo
from itertools import groupby
from pathlib import Path

from ..data.importers.tables.rows import Skipped
from ..data.importers.traffic.log import Traffic
from ..data.importers.traffic.read import read_traffic
from ..data.importers.traffic.table import NAMES
from ..data.locations import shown
from ..engine.wording import count
from .output import tell


def add_traffic_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading traffic")
    group.add_argument(
        "--column",
        action="append",
        default=[],
        type=_column,
        metavar="NAME=HEADER",
        help=f'say which header holds {", ".join(NAMES)}: arrival="Call start", or arrival=Day+Clock for two. '
        "With no HEADER, none does. May be repeated",
    )
    group.add_argument("--date-order", choices=("dmy", "mdy"), help="whether 01/02/2024 has the day or the month first")
    group.add_argument(
        "--decimal", choices=("point", "comma"), help="the decimal mark, where only 1,234 or 1.234 occur"
    )
    group.add_argument(
        "--arrival-unit", choices=("days", "seconds"), help="whether 45323.375 is a spreadsheet's date, or seconds"
    )


def load_traffic(args: Namespace, path: str | Path, zone: tzinfo = UTC) -> Traffic:
    """Read the file, and say on standard error how it was understood and what was skipped."""
    traffic = read_traffic(
        path,
        columns=dict(args.column),
        date_order=args.date_order,
        decimal=args.decimal,
        arrival_unit=args.arrival_unit,
        zone=zone,
    )
    summary = (
        f"{shown(str(path))}: {count(len(traffic.contacts), 'item')}, {count(len(traffic.skipped), 'row')} skipped"
    )
    tell("\n  ".join([summary, *traffic.understood, *_skipped_lines(traffic.skipped)]))
    return traffic


def _column(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    name = name.strip().lower()
    if not equals or name not in NAMES:
        raise ArgumentTypeError(f"{text!r} is not NAME=HEADER, with NAME one of {', '.join(NAMES)}")
    return name, header.strip()


def _skipped_lines(skipped: Sequence[Skipped]) -> Iterator[str]:
    """A line for each kind of reason, quoting its first value, with runs of rows as ranges."""
    kinds: dict[str, list[Skipped]] = {}
    for row in skipped:
        kinds.setdefault(re.sub(r'".*"', "", row.reason), []).append(row)
    for rows in kinds.values():
        lines = enumerate(row.line for row in rows)
        runs = [[line for _, line in run] for _, run in groupby(lines, lambda pair: pair[1] - pair[0])]
        ranges = ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
        alike = "" if len({row.reason for row in rows}) == 1 else ", and the like"
        yield f"skipped {'line' if len(rows) == 1 else 'lines'} {ranges}: {rows[0].reason}{alike}"

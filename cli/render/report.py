"""Gives a report as text, JSON or a table, for every command that makes one."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...data.errors import UserError
from ...data.sheets import Value, csv_text, write_sheet
from ...engine.measures import MOVES, Measures, Report, Work
from .terminal import print_bytes, print_json_lines, print_text, tell

_BREAKDOWNS = ("queue", "bucket", "hour", "attribute", "agent")
_LAST_COLUMNS = (*MOVES, "overflow_closed", "mean_handle_s", "mean_wrap_s")
"""They follow the agents' columns, which spreadsheets may find by position."""
_INPUTS = ("traffic", "roster", "rules", "floor")


def add_output_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print one JSON object instead of the text")
    group.add_argument(
        "--csv",
        nargs="?",
        const="-",
        metavar="FILE",
        help="print a table instead of the text, or also write it to NAME.csv or NAME.xlsx",
    )


def check_output(args: Namespace) -> None:
    """Call it before the work, so that nobody waits for a report that cannot be written."""
    if args.csv == "-" and args.json:
        raise UserError("--json and --csv cannot both be printed: give --csv a FILE")
    if args.csv in (None, "-"):
        return
    path = Path(args.csv)
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise UserError(f"--csv {path}: end the name with .csv or .xlsx")
    if not path.parent.is_dir():
        raise UserError(f"cannot write {path}: there is no folder {path.parent}")
    for name in _INPUTS:
        if (source := getattr(args, name, None)) and Path(source).resolve() == path.resolve():
            raise UserError(f"--csv {path} would replace the {name}: choose another name")


def show_report(
    args: Namespace,
    report: Report,
    *,
    title: str,
    observed: Report | None = None,
    notes: Sequence[str] = (),
    extra: Mapping[str, Any] = {},
) -> None:
    """`notes` say what a reader must know about the figures. `extra` adds keys to the JSON."""
    if args.csv not in (None, "-"):
        write_sheet(args.csv, list(_rows(report, observed)), "Report")
    if args.json:
        observations = {} if observed is None else {"observed": _observed_json(observed)}
        print_json_lines([json.dumps({**report.as_json(), **observations, "notes": list(notes), **extra}).encode()])
    elif args.csv == "-":
        print_bytes(csv_text(_rows(report, observed)).encode())
        for note in notes:
            tell(note)
    else:
        from .report_text import report_lines  # Slow to import, for its libraries.

        print_text(report_lines(report, observed, title, notes))


def _observed_json(observed: Report) -> dict[str, Any]:
    """A log records no offers and no time on duty, so their figures are unknown rather than 0."""
    figures = observed.as_json()
    for row in [figures, *(row for name in _BREAKDOWNS for row in figures[f"by_{name}"].values())]:
        row.update(dict.fromkeys(row.keys() & {"declines", "rejected", "missed", "on_duty_s"}))
    return figures


def _rows(report: Report, observed: Report | None) -> Iterator[list[Value]]:
    keys = sorted(Measures().as_json() | Work(name="").as_json(), key=_LAST_COLUMNS.__contains__)
    keys.remove("name")
    yield ["source", "by", "name", *keys]
    sides = {"measured": report.as_json()}
    if observed is not None:
        sides = {"replayed": sides["measured"], "observed": _observed_json(observed)}
    for source, figures in sides.items():
        yield [source, "overall", None, *map(figures.get, keys)]
        for by in _BREAKDOWNS:
            for name, row in figures[f"by_{by}"].items():
                yield [source, by, name, *map(row.get, keys)]

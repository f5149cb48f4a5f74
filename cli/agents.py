"""`floorwalker agents`: move a roster into or out of a floor."""

import asyncio
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..data.errors import UserError
from ..data.importers.roster.export import roster_rows
from ..data.importers.roster.read import bad_rows, read_roster
from ..data.importers.tables.files import naming
from ..data.importers.tables.rows import Skipped
from ..data.live.floor import Floor
from ..data.sheets import csv_text, write_sheet
from ..engine.machine import Step
from ..engine.wording import count
from .inputs import user_name
from .output import print_bytes, print_text


def configure(parser: ArgumentParser) -> None:
    jobs = parser.add_subparsers(title="jobs", metavar="JOB", required=True)
    summary = "add a roster's new agents and update the others: every row, or none"
    importing = jobs.add_parser("import", help=summary, description=summary, allow_abbrev=False)
    importing.add_argument("floor", metavar="FLOOR", help="a live floor")
    importing.add_argument("file", metavar="FILE", help="the roster, as CSV or xlsx")
    importing.add_argument(
        "--column", metavar="NAME=HEADER", action="append", default=[], help="the header under which a column stands"
    )
    importing.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark, where it is in doubt")
    importing.set_defaults(job=_import)
    summary = "write a floor's agents as a roster"
    exporting = jobs.add_parser("export", help=summary, description=summary, allow_abbrev=False)
    exporting.add_argument("floor", metavar="FLOOR", help="a live or a simulated floor")
    exporting.add_argument(
        "file", metavar="FILE", nargs="?", default="-", help="NAME.csv or NAME.xlsx (default: CSV on standard output)"
    )
    exporting.set_defaults(job=_export)


def run(args: Namespace) -> int:
    asyncio.run(args.job(args))
    return 0


async def _import(args: Namespace) -> None:
    if wrong := [text for text in args.column if "=" not in text]:
        raise UserError(f"--column {wrong[0]}: write NAME=HEADER, such as agent=Login")
    chosen = dict(text.split("=", 1) for text in args.column)
    async with await Floor.open(args.floor, kind="live", actor=user_name()) as floor:
        roster = read_roster(args.file, floor.view.rules, floor.view.agents, chosen, args.decimal)

        def send_all(step: Callable[[Mapping[str, Any]], Step]) -> None:
            # Every row has been tried, but the floor may have changed since. Raising undoes the whole transaction.
            outcomes = [(line, event) for line, command in roster.changes for event in step(command).own]
            if refused := [Skipped(line, event["message"]) for line, event in outcomes if event["event"] == "refused"]:
                raise bad_rows(refused)

        with naming(args.file):
            await floor.run(send_all)
    done = Counter(change.command["do"] for change in roster.changes)
    lines = [
        f"{count(done['add_agent'], 'agent')} added, {done['update_agent']:,} updated, {roster.unchanged:,} unchanged."
    ]
    if roster.attributes:
        lines.append(f"Read as attributes: {', '.join(roster.attributes)}.")
    print_text(lines)


async def _export(args: Namespace) -> None:
    async with await Floor.open(args.floor, read_only=True) as floor:
        rows = roster_rows(floor.view.agents.values(), floor.view.rules)
    if args.file == "-":
        print_bytes(csv_text(rows).encode())
        return
    if Path(args.file).resolve() == Path(args.floor).resolve():
        raise UserError(f"{args.file} is the floor itself: choose another name")
    write_sheet(args.file, rows, "Agents")
    print_text([f"Wrote {count(len(rows) - 1, 'agent')} to {args.file}."])

"""`floorwalker compare`: two rulebooks on the same traffic."""

import asyncio
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from textwrap import wrap

from msgspec.json import encode

from ...data.rules.trial import SEEDS, compare_aside
from ...engine.simulation import Comparison, describe
from ..options.files import load_rules
from ..options.replay import add_replay_options, load_replay
from ..options.traffic import load_traffic
from ..options.values import number
from ..render.terminal import print_json_lines, print_text, progress_bar, tell

_MOST_SEEDS = 1000


def configure(parser: ArgumentParser) -> None:
    add_replay_options(parser, rules=False)
    add = parser.add_argument
    add("a", metavar="A", help="the rulebook to measure from, such as today's")
    add("b", metavar="B", help="the rulebook to try")
    seeds = f"play each rulebook with N seeds, from --seed up (default: {SEEDS})"
    add("--seeds", type=number(int, 1, _MOST_SEEDS), default=SEEDS, metavar="N", help=seeds)
    add("--json", action="store_true", help="print one JSON object")


def run(args: Namespace) -> None:
    rules_a, rules_b = load_rules(args.a), load_rules(args.b)
    traffic = load_traffic(args, rules_a)
    a, b = (
        load_replay(Namespace(**vars(args) | {"rules": path}), rules, traffic)
        for path, rules in ((args.a, rules_a), (args.b, rules_b))
    )
    shared = rules_a.queues.keys() & rules_b.queues.keys()
    used = {contact.first_queue or a.queue for contact in a.contacts}
    pairs = [(rules_a.queues[name], rules_b.queues[name]) for name in shared if used & {name, None}]
    if args.target_ms is None and any(x.target_ms != y.target_ms for x, y in pairs):
        tell(f"the rulebooks' targets differ, so both are measured against those of {args.a}")
    if any((x.hours and x.hours.schedule) != (y.hours and y.hours.schedule) for x, y in pairs):
        tell(f"the rulebooks' hours differ, so both are measured in the open time of {args.a}")
    with progress_bar("Replaying", 2 * args.seeds) as show:
        comparison = asyncio.run(compare_aside(a, b, rules_a, seeds=args.seeds, progress=lambda done, _: show(done)))
    if args.json:
        print_json_lines([encode({"a": args.a, "b": args.b, "seed": args.seed, **comparison.as_json()})])
    else:
        print_text([f"A is {args.a}, and B is {args.b}.", *_lines(comparison)])


def _lines(comparison: Comparison) -> Iterator[str]:
    for text, _ in describe(comparison, ("A", "B"), ("A", "B")):
        yield from [text] if text.startswith(" ") or not text else wrap(text, 79)

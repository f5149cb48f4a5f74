"""Writes made-up-calls.csv: two days at a centre that does not exist. No row is a real call.

The waits and outcomes are those of eight agents who serve first come, first served, with 15 s of wrap-up.
"""

import csv
from collections.abc import Iterator
from datetime import datetime, timedelta
from math import log
from pathlib import Path
from random import Random

OPENINGS = (datetime(2026, 3, 2, 9), datetime(2026, 3, 3, 9))
CALLS_BY_HOUR = (70, 105, 115, 85, 75, 100, 90, 60)
MEAN_HANDLE_S = {"sales": 170, "support": 230}
MEAN_PATIENCE_S = 300
WRAP_UP_S = 15
AGENTS = 8
HEADER = ("id", "arrival", "queue", "tier", "wait", "outcome", "agent", "handle")


def rows(seed: int = 1) -> Iterator[tuple[object, ...]]:
    chance = Random(seed).random  # The only method whose numbers Python promises to keep.

    def exponential(mean: float) -> float:
        return -mean * log(1 - chance())

    number = 0
    for opening in OPENINGS:
        free_s, clock_s = [0] * AGENTS, 0.0
        while (clock_s := clock_s + exponential(3600 / max(CALLS_BY_HOUR))) < 3600 * len(CALLS_BY_HOUR):
            arrival_s = int(clock_s)
            if chance() * max(CALLS_BY_HOUR) >= CALLS_BY_HOUR[arrival_s // 3600]:
                continue
            number += 1
            queue, tier = "sales" if chance() < 0.35 else "support", "gold" if chance() < 0.25 else "standard"
            handle_s = 20 + round(exponential(MEAN_HANDLE_S[queue]))
            patience_s = 5 + round(exponential(MEAN_PATIENCE_S))
            agent = free_s.index(min(free_s))
            wait_s = max(0, free_s[agent] - arrival_s)
            call = (f"made-up-{number}", opening + timedelta(seconds=arrival_s), queue, tier)
            if wait_s > patience_s:
                yield *call, patience_s, "abandoned", "", ""
            else:
                free_s[agent] = arrival_s + wait_s + handle_s + WRAP_UP_S
                yield *call, wait_s, "answered", f"agent-{agent + 1}", handle_s


def write(path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        title = ["Made-up calls written by make_calls.py: no row is real"]
        csv.writer(file, lineterminator="\n").writerows([title, HEADER, *rows()])


if __name__ == "__main__":
    write(Path(__file__).with_name("made-up-calls.csv"))

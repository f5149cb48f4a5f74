"""All that can be said of a draft rulebook before it is applied."""

import asyncio
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...engine import Problem, RulebookError
from ...engine.model import State
from ...engine.queries import Preview, preview
from ...engine.rules import read_rules, warnings
from ..scorers import SCORERS
from ..worker import in_process

MOST_RECORDS_IN_THREAD = 500


class Review(NamedTuple):
    errors: Sequence[Problem] = ()
    warnings: Sequence[Problem] = ()
    preview: Preview | None = None
    """None if there are errors, or nothing to compare."""


def proofread(toml: str, floor: State | None = None) -> Review:
    try:
        return Review(warnings=warnings(read_rules(toml, SCORERS), floor))
    except RulebookError as error:
        return Review(errors=error.problems)


def review(toml: str, floor: State, now_ms: int, queues: Collection[str] | None = None) -> Review:
    found = proofread(toml, floor)
    if found.errors or toml == floor.header.rules_toml:
        return found
    return found._replace(preview=preview(floor, toml, now_ms, SCORERS, queues))


async def review_aside(toml: str, floor: State, now_ms: int, queues: Collection[str] | None) -> Review:
    """Off the event loop. A small floor is done sooner than a process could start."""
    if len(floor.items) + len(floor.agents) <= MOST_RECORDS_IN_THREAD:
        return await asyncio.to_thread(review, toml, floor, now_ms, queues)
    return await in_process(review, toml, floor, now_ms, queues)

"""The output and exit status that `run` and `send` share."""

import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...engine.machine import Step
from ...engine.model import event_json, events
from .terminal import print_json_lines, tell

EXIT_STATUS = "Exits with 0; with 1 if a command was refused (the rest still run); with 2 if a file or floor is wrong."


class ScriptLine(NamedTuple):
    number: int
    text: bytes
    """Meant to be UTF-8. The engine refuses a line that is not, and the rest still run."""


def print_steps(steps: Iterable[Step]) -> None:
    print_json_lines(event_json(event) for step in steps for event in step.due + step.own)


def note_refusals(lines: Sequence[ScriptLine], steps: Sequence[Step]) -> bool:
    """Whether any line was refused. At a terminal, also says which, since the event has no line number."""
    refusals = [
        f"line {line.number} was refused: {event.message}"
        for line, step in zip(lines, steps, strict=True)
        for event in step.own
        if isinstance(event, events.Refused)
    ]
    if refusals and sys.stderr.isatty():
        for refusal in refusals:
            tell(refusal)
    return bool(refusals)

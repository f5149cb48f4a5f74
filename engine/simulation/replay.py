"""Plays a log through the real engine on a simulated clock, and measures what happens."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ..machine import Machine
from ..measures import Report
from ..measures.collector import Collector
from ..model import Header, State, events
from ..routing.scoring import Scorer
from ..rules.rulebook.read import read_rules
from .missing_data import customers_from
from .people import Habits
from .traffic import Contact, observed
from .world import Router, World

Staff = Sequence[tuple[int, Mapping[str, Any]]]
"""Commands about agents, each with its time in ms, in order."""
Progress = Callable[[int], None]
"""Is told how many items have arrived so far."""

_BATCH_STEPS = 1000
_PROBLEMS = {"refused": "the engine refused a command", "scorer_failed": "a scorer failed"}


class Replay(Struct, frozen=True, kw_only=True):
    """Everything that settles a run. It can be pickled, to go to a worker process."""

    contacts: Sequence[Contact]
    """At least one, in order of arrival."""
    rules: str
    """As TOML."""
    queue: str
    """For rows that name none."""
    staff: Staff
    seed: int = 1
    habits: Habits = Habits()
    target_ms: int | None = None
    """None: each queue's own."""
    by: str | None = None
    """An item attribute to break the measures down by."""

    def observed(self) -> Report | None:
        """What really happened, if the log says."""
        return observed(self.contacts, read_rules(self.rules), self.queue, target_ms=self.target_ms, by=self.by)


class Run:
    """A replay under way, on a router that began empty with the replay's rules."""

    def __init__(self, replay: Replay) -> None:
        customers = customers_from(replay.contacts, replay.queue, replay.seed)
        self.world = World(customers, seed=replay.seed, habits=replay.habits)
        self.finished = False
        for at_ms, command in replay.staff:
            self.world.schedule(at_ms, [command])
        start_ms = min([replay.contacts[0].arrival_ms, *(at_ms for at_ms, _ in replay.staff[:1])])
        empty = State(Header(rules_toml=replay.rules, timezone="UTC", clock_ms=start_ms))
        self._collector = Collector(empty, target_ms=replay.target_ms, by=replay.by)
        self._problems: Counter[str] = Counter()

    def advance(self, router: Router) -> None:
        """Play a little further."""
        for due, own, _ in islice(self.world.play(router), _BATCH_STEPS):
            if due:
                self._collector.follow(due)
            self._collector.follow(own, self.world.clock_ms)
            for event in due + own if due else own:
                if type(event) is events.Refused or type(event) is events.ScorerFailed:
                    self._problems[f"{_PROBLEMS[event.kind]}: {event.message}"] += 1
        self.finished = self.world.next_ms(router) is None

    def report(self) -> Report:
        return replace(self._collector.report(), problems=dict(self._problems))


def play(replay: Replay, scorers: Mapping[str, Scorer] = {}, progress: Progress | None = None) -> Report:
    """Until nothing more can happen."""
    machine, run = Machine(read_rules(replay.rules), scorers, explains=False), Run(replay)
    while not run.finished:
        run.advance(machine)
        if progress is not None:
            progress(run.world.arrived)
    return run.report()

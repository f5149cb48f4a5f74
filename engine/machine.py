"""The engine as a pure machine: a command and a time go in, and events come out."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, Self

from msgspec import to_builtins

from . import clock, limits
from .commands import Command, Refusal
from .commands.models import UpdateAgent
from .commands.parts import read_time
from .commands.read import Given, check, decode
from .core import Core
from .cycle import cycle
from .decide import DECIDERS
from .rules.rulebook import Rulebook
from .scoring import Scorer
from .state import Event, Header, State
from .tally import Tally
from .times import DAY_MS, format_time
from .view import View

_NO_SCORERS: Mapping[str, Scorer] = MappingProxyType({})
_QUERIES = frozenset({"explain", "order"})
_NO_CLASSIC_CYCLE = frozenset({"accept", "pause", "update_item", "update_agent", "set_rules", "reset_declines", "tick"})


class Step(NamedTuple):
    due: list[Event]
    """What the clock played before the command."""
    own: list[Event]
    """The command's events, and those of the cycle that followed it."""
    command: Command | None
    """None if it was malformed."""


class Machine:
    def __init__(self, rules: Rulebook, scorers: Mapping[str, Scorer] = _NO_SCORERS, *, explains: bool = True) -> None:
        """Where nobody will read the events, `explains=False` saves looking for the runners-up of each match."""
        self.core = Core(State(Header(rules_toml=rules.toml, timezone=rules.zone.key)), scorers)
        self.core.explains = explains

    @classmethod
    def restore(cls, state: State, scorers: Mapping[str, Scorer] = _NO_SCORERS) -> Self:
        """Carry on from a state, which the machine takes over."""
        machine = cls.__new__(cls)
        machine.core = Core(state, scorers)
        return machine

    @property
    def state(self) -> State:
        return self.core.state

    @property
    def rules(self) -> Rulebook:
        return self.core.rules

    def handle(self, command: Given) -> list[Event]:
        due, own, _ = self.step(command)
        return due + own

    def step(self, given: Given, now_ms: int | None = None) -> Step:
        """Take a command at its own `at` or, on a live floor, at `now_ms`. Bad input is refused, never raised."""
        core = self.core
        if now_ms is not None:
            clock.catch_up(core, max(now_ms, core.now_ms))
        try:
            fields = decode(given)
            if "at" in fields:
                clock.play_until(core, self._scripted_ms(fields["at"], live=now_ms is not None))
        except Refusal as refusal:
            due = core.take_events()
            core.emit("refused", **refusal.fields)
            return Step(due, core.take_events(), None)
        return self._obey(fields)

    def step_at(self, fields: Mapping[str, Any], at_ms: int) -> Step:
        """As `step` with that `at`, but quicker. For a simulation, whose commands are of a sane size."""
        if not 0 <= at_ms - self.core.index.present.now_ms <= DAY_MS:
            return self.step({**fields, "at": at_ms / 1000})
        clock.play_until(self.core, at_ms)
        return self._obey(fields)

    def set_clock(self, now_ms: int, to_ms: int, tallies: Mapping[str, Tally]) -> Step:
        """Put a live floor's clock, which reads `now_ms`, back to `to_ms`. No command can ask for this.

        `tallies` are what each queue had truly counted on that day by then.
        """
        core = self.core
        clock.catch_up(core, max(now_ms, to_ms, core.now_ms))
        due, was = core.take_events(), format_time(core.now_ms)
        core.index.move(to_ms)
        core.emit("clock_set", was=was, tallies=to_builtins(dict(tallies)))
        cycle(core)  # Other people may be on shift at the true time.
        return Step(due, core.take_events(), None)

    def apply(self, event: Event) -> None:
        """Take in an event that another machine decided."""
        self.core.apply(event)

    def next_due_ms(self) -> int | None:
        """When something may next happen by time alone."""
        return clock.next_due_ms(self.core)

    def view(self) -> View:
        state, index = self.state, self.core.index
        return View(
            clock_ms=state.header.clock_ms,
            rules=self.rules,
            rules_version=state.header.rules_version,
            queues={name: queue.view(state.is_paused(name)) for name, queue in index.queues.items()},
            agents=state.agents.copy(),
            items=state.items.copy(),
            active=index.active.copy(),
            exhausted=index.exhausted.copy(),
            tallies={name: (queue.day, queue.tally) for name, queue in state.queues.items()},
        )

    def _scripted_ms(self, at: Any, *, live: bool) -> int:
        if live:
            raise Refusal("invalid", "at: a live floor keeps its own time, so leave this out")
        try:
            at_ms = read_time(at, self.core.rules.zone)
        except ValueError as error:
            raise Refusal("invalid", f"at: {error}") from None
        now_ms = self.core.index.present.now_ms
        if at_ms < now_ms:
            raise Refusal("invalid", f"at: {format_time(at_ms)} is before the clock, {format_time(now_ms)}")
        if at_ms - now_ms > limits.DURATION_MS and self.state.items:
            raise Refusal("invalid", f"at: {format_time(at_ms)} is over 400 days ahead, and items are still open")
        return at_ms

    def _obey(self, fields: Mapping[str, Any]) -> Step:
        core, command, due = self.core, None, self.core.take_events()
        try:
            command = check(fields, core.rules)
            joins = type(command) is UpdateAgent and bool(set(command.queues) - core.agent(command.agent).turns.keys())
            DECIDERS[command.do](core, command)
        except Refusal as refusal:
            core.emit("refused", **refusal.fields)
        else:
            rests = core.rules.classic and command.do in _NO_CLASSIC_CYCLE and not joins
            if command.do not in _QUERIES and not rests:
                cycle(core)
        if core.state.header.clock_ms != core.index.present.now_ms:
            core.emit("ticked")
        return Step(due, core.take_events(), command)

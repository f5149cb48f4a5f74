"""From checked tables to a rulebook: defaults filled in, references followed and expressions parsed."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import lru_cache
from zoneinfo import ZoneInfo

from ...model import Expression, Method, QueueRules, Rule, Rulebook, Workstream, fold, quote, suggest
from ...model.fields import Path
from ...model.rulebook import OrderKey, Profile
from ..language.parse import parse
from . import methods
from .problems import Findings, RulebookError, point_at
from .schema import QueueTable, RuleTable, WorkstreamTable
from .tables import read_tables

_DIRECTION = re.compile(r"(?<=\s)(asc|desc)\Z", re.IGNORECASE)
_FALSE = Expression("literal", False)


def read_rules(toml: str, scorers: Collection[str] | None = None) -> Rulebook:
    """Raises RulebookError. With `scorers`, a queue that names any other scorer is an error."""
    rules = _read(toml)
    findings = Findings(toml.removeprefix("\ufeff"))
    for queue in rules.queues.values():
        if scorers is not None and queue.scorer is not None and queue.scorer not in scorers:
            message = f"no scorer called {quote(queue.scorer)} is installed{suggest(queue.scorer, scorers)}"
            findings.add(("queues", queue.name, "scorer"), message)
    if problems := findings.problems():
        raise RulebookError(problems)
    return rules


@lru_cache(maxsize=8)
def _read(toml: str) -> Rulebook:
    return _Reader(toml).rulebook()


def _ms(seconds: float) -> int:
    return round(seconds * 1000)


class _Reader:
    def __init__(self, toml: str) -> None:
        self.toml = toml
        text = toml.removeprefix("\ufeff")
        self.findings = Findings(text)
        self.file, self.wrong = read_tables(text, self.findings)

    def rulebook(self) -> Rulebook:
        file, settings = self.file, self.file.settings
        workstreams = {name: self.workstream(name, table) for name, table in file.workstreams.items()}
        default = self.workstream("", WorkstreamTable())
        standings = {name: _standing(name, table) for name, table in file.queues.items()}
        ranks = {standing: rank for rank, standing in enumerate(sorted(set(standings.values())))}
        queues = [
            self.queue(name, table, workstreams.get(table.workstream or "", default), ranks[standings[name]])
            for name, table in file.queues.items()
        ]
        levels = {fold(name): level for name, level in settings.levels.items()}
        if len(levels) < len(settings.levels):
            self.findings.add(("settings", "levels"), "two names differ only in letter case or spaces")
        if problems := self.findings.problems():
            raise RulebookError(problems)
        return Rulebook(
            toml=self.toml,
            decline_limit=settings.decline_limit,
            max_decliners=settings.max_decliners,
            away_after_missed=settings.away_after_missed,
            zone=ZoneInfo(settings.timezone),
            classic=settings.cycles == "classic",
            levels=levels,
            profiles={name: Profile(each.max, each.blocking, each.daily) for name, each in file.profiles.items()},
            blocking=tuple(name for name, each in file.profiles.items() if each.blocking),
            workstreams=workstreams,
            queues={queue.name: queue for queue in sorted(queues, key=lambda queue: queue.rank)},
        )

    def refer(self, path: Path, kind: str, name: str, known: Collection[str]) -> bool:
        if name not in known and (f"{kind}s",) not in self.wrong:
            self.findings.add(path, f"there is no {kind} {quote(name)}{suggest(name, known)}")
        return name in known

    def workstream(self, name: str, table: WorkstreamTable) -> Workstream:
        for place, profile in enumerate(table.profiles):
            self.refer(("workstreams", name, "profiles", place), "profile", profile, self.file.profiles)
        if not _ms(table.offer_timeout):
            self.findings.add(("workstreams", name, "offer_timeout"), "must be at least a millisecond")
        return Workstream(
            name=name,
            channel=table.channel,
            units=int(not table.profiles) if table.units is None else table.units,
            profiles=tuple(dict.fromkeys(table.profiles)),
            presences=tuple(dict.fromkeys(table.presences)),
            skill_match=table.skill_match,
            offer_timeout_ms=_ms(table.offer_timeout),
            wrap_up_ms=_ms(table.wrap_up),
            concurrent_calls=table.concurrent_calls,
            auto_accept=table.auto_accept,
            affinity=table.affinity,
        )

    def queue(self, name: str, table: QueueTable, workstream: Workstream, rank: int) -> QueueRules:
        path = ("queues", name)
        method = self.method(path, table, workstream)
        score = self.expression((*path, "score"), table.score)
        assign = self.rules((*path, "assign"), table.assign, item_only=False)
        if method != "custom":
            order_by = methods.order_by(method, workstream, score.text or "false")
            rule = RuleTable(name=method, when=methods.when(workstream, table.bypass_selectors), order_by=order_by)
            assign = self.rules(path, [rule], item_only=False)
        if method == "best_worker" and score.text not in ("match_score", "turn"):
            *closeness, (tree, _), idle = assign[0].order_by
            number = OrderKey(Expression("number", None, (tree,), tree.text, tree.start), descending=True)
            assign = (replace(assign[0], order_by=(*closeness, number, idle)),)
        return QueueRules(
            name=name,
            workstream=workstream,
            priority=table.priority,
            rank=rank,
            target_ms=_ms(table.target),
            method=method,
            bypass_selectors=table.bypass_selectors,
            score=score if method == "best_worker" else None,
            scorer=table.scorer if method == "best_worker" else None,
            block_size=table.block_size or (2000 if workstream.channel == "record" else 100),
            prioritize_limit=table.prioritize_limit,
            prioritize=self.rules((*path, "prioritize"), table.prioritize, item_only=True),
            assign=assign,
        )

    def method(self, path: Path, table: QueueTable, workstream: Workstream) -> Method:
        voice = workstream.channel == "voice"
        method = table.method or ("custom" if table.assign else "least_active" if voice else "highest_capacity")
        # One mistake gives one message: nothing is said that rests on a key already reported.
        sure = self.wrong.isdisjoint({(*path, "workstream"), ("workstreams", workstream.name, "channel")})
        if table.workstream is not None:
            sure &= self.refer((*path, "workstream"), "workstream", table.workstream, self.file.workstreams)
        if method == "least_active" and not voice and sure:
            message = f"least_active is for voice, and this queue's channel is {workstream.channel}: try longest_idle"
            self.findings.add((*path, "method"), message)
        if method == "custom" and not table.assign and (*path, "assign") not in self.wrong:
            self.findings.add((*path, "method"), "custom needs at least one assign rule")
        if method != "custom" and table.assign:
            self.findings.add((*path, "method"), f'this queue has assign rules, which {method} ignores: use "custom"')
        return method

    def rules(self, path: Path, tables: Iterable[RuleTable], *, item_only: bool) -> tuple[Rule, ...]:
        rules: list[Rule] = []
        names = set()
        for place, table in enumerate(tables):
            if table.name in names:
                self.findings.add((*path, place, "name"), f"another rule in this list is called {quote(table.name)}")
            names.add(table.name)
            when = self.expression((*path, place, "when"), table.when, item_only)
            keys = (self.key((*path, place, "order_by", n), text, item_only) for n, text in enumerate(table.order_by))
            rules.append(Rule(table.name, when, tuple(keys), _ms(table.after)))
        return tuple(rules)

    def key(self, path: Path, text: str, item_only: bool) -> OrderKey:
        text = text.rstrip()
        direction = _DIRECTION.search(text)
        expression = self.expression(path, text[: direction.start() - 1] if direction else text, item_only)
        return OrderKey(expression, direction is not None and direction[1].lower() == "desc")

    def expression(self, path: Path, text: str, item_only: bool = False) -> Expression:
        tree, errors = parse(text, item_only=item_only)
        for error in errors:
            self.findings.add(path, str(error), point_at(text, error.start, error.length))
        return tree or _FALSE


def _standing(name: str, table: QueueTable) -> tuple[int, bool, str, str]:
    """Queues without buckets are merged; those with buckets follow, by name."""
    return (table.priority, True, name.casefold(), name) if table.prioritize else (table.priority, False, "", "")

"""Problems, previews and diffs, as paragraphs."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from ...data.history.rule_versions import changes
from ...engine import Problem
from ...engine.model import QueueRules, Rulebook, count
from ...engine.queries import Preview
from ...engine.text import Weight, effects
from ..widgets.page import BLANK, Paragraph
from ..widgets.spans import Span, Tone, fit, width_of

_MOST_PROBLEMS = 30
_FEW_ROWS = 6
_WIDEST_NAME = 18
_SIGNS: dict[Weight, str] = {"bad": "✗ ", "warn": "! ", "good": "✓ ", "plain": "● "}
_DIFF_TONES: dict[str, Tone] = {"+": "good", "-": "warn", " ": "dim", "@": "strong"}


def of_problems(problems: Sequence[Problem], noun: str, weight: Weight) -> Iterator[Paragraph]:
    if not problems:
        return
    yield Paragraph(Span(count(len(problems), noun), weight), Span(_SIGNS[weight], weight))
    for problem in problems[:_MOST_PROBLEMS]:
        lead = Span(f"  {problem.line or '':>3} ", "dim")
        key = problem.key.rpartition(".")[2]
        yield Paragraph(Span(f"{key}: {problem.message}" if key else problem.message), lead)
    yield from _more(len(problems[_MOST_PROBLEMS:]))
    yield BLANK


def of_preview(preview: Preview) -> Iterator[Paragraph]:
    found = effects(preview)
    listed = [effect for effect in found if effect.rows]
    # With several long lists, the last would be out of sight: every count comes first.
    if sum(len(effect.rows) for effect in listed[:-1]) > _FEW_ROWS:
        yield from (_heading(effect.heading, effect.weight) for effect in found)
        yield BLANK
        headings = [Paragraph(Span(effect.heading, "strong")) for effect in listed]
    else:
        listed, headings = found, [_heading(effect.heading, effect.weight) for effect in found]
    for heading, effect in zip(headings, listed, strict=True):
        yield heading
        yield from _table(effect.rows)
        yield from _more(effect.more)
        yield BLANK


def of_rules(rules: Rulebook) -> Iterator[Paragraph]:
    yield Paragraph(Span("Queues, by priority", "strong"))
    yield from _table([(f"{q.priority} {q.name}", _summary(q)) for q in rules.queues.values()])
    yield Paragraph(Span(f"Decline limit {rules.decline_limit}", "strong"))
    yield BLANK


@lru_cache(maxsize=4)
def of_diff(old: str, new: str) -> Sequence[Paragraph]:
    return [
        Paragraph(Span(text, _DIFF_TONES[sign]), Span("" if sign == "@" else f"{sign} ", _DIFF_TONES[sign]))
        for sign, text in changes(old, new)
    ]


def _summary(queue: QueueRules) -> str:
    parts = [queue.method.replace("_", " "), *([f"hours: {queue.hours.name}"] if queue.hours else ())]
    for verb, rules in (("diverts", queue.divert), ("overflows", queue.overflow)):
        if ends := dict.fromkeys(rule.to or rule.close or "" for rule in rules):
            parts.append(f"{verb} to {', '.join(ends)}")
    return "; ".join(parts)


def _heading(text: str, weight: Weight) -> Paragraph:
    return Paragraph(Span(text, "strong" if weight == "plain" else weight), Span(_SIGNS[weight], weight))


def _table(rows: Sequence[tuple[str, str]]) -> Iterator[Paragraph]:
    width = min(max((width_of([Span(name)]) for name, _ in rows), default=0), _WIDEST_NAME)
    for name, how in rows:
        lead = f"  {''.join(span.text for span in fit(name, width))}  " if name else "  "
        yield Paragraph(Span(how, "plain" if name else "accent"), Span(lead, "dim"))


def _more(number: int) -> list[Paragraph]:
    return [Paragraph(Span(f"and {number:,} more", "dim"), Span("  "))] if number else []

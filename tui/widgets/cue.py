"""A scene's words, as a band across the screen."""

import re
import textwrap

from ...data.demo.scene import Guide
from .painted import Line
from .spans import Span

_KEY = re.compile(r"(\[\S+\])")
_KEY_NAMES = {"Tab": "tab", "Enter": "enter", "Esc": "escape", "Down": "down"}


def cue_lines(guide: Guide, width: int) -> list[Line]:
    """All of a scene's cues take the same height, so that the floor below does not jump."""
    step = f" {guide.place + 1}/{len(guide.cues)} "
    wrapped = [textwrap.wrap(cue.text, max(width - len(step) - 1, 20), break_on_hyphens=False) for cue in guide.cues]
    texts = wrapped[guide.place] + [""] * (max(map(len, wrapped)) - len(wrapped[guide.place]))
    return [
        Line([Span(" " * len(step) if n else step, "accent"), *map(_span, _KEY.split(text))], lit=True)
        for n, text in enumerate(texts)
    ]


def _span(text: str) -> Span:
    return Span(text, "accent", _KEY_NAMES.get(text[1:-1], text[1:-1])) if _KEY.fullmatch(text) else Span(text)

"""Readers for what people type into forms. Each raises ValueError with a sentence for the person."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from ..text import safe

_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?", re.ASCII)


def optional(text: str) -> str | None:
    return text or None


def new_id(taken: Callable[[], Collection[str]]) -> Callable[[str], str]:
    def read(text: str) -> str:
        if not text:
            raise ValueError("Give it an id.")
        if text in taken():
            raise ValueError(f"{text} is already on the floor.")
        return text

    return read


def whole_number(text: str) -> int | None:
    if text and not re.fullmatch(r"\d{1,9}", text, re.ASCII):
        raise ValueError("Give a whole number, such as 3.")
    return int(text) if text else None


def one_of(names: Collection[str], noun: str) -> Callable[[str], str]:
    shown = {safe(name).strip(): name for name in names}

    def read(text: str) -> str:
        if text not in shown:
            raise ValueError(f"Choose a {noun}: {', '.join(list(shown)[:12])}{', …' * (len(shown) > 12)}")
        return shown[text]

    return read


def some_of(names: Collection[str], noun: str) -> Callable[[str], list[str]]:
    one = one_of(names, noun)
    return lambda text: list(dict.fromkeys(one(part) for part in ([text] if text in names else _parts(text))))


def skills(levels: Mapping[str, float]) -> Callable[[str], dict[str, float] | None]:
    """Reads "refunds 3, spanish, legal=expert"."""
    named = {name.casefold(): level for name, level in levels.items()}

    def level_of(word: str) -> float | None:
        return float(word) if _NUMBER.fullmatch(word) else named.get(word.casefold())

    def read(text: str) -> dict[str, float] | None:
        found: dict[str, float] = {}
        for part in _parts(text):
            if marked := re.fullmatch(r"(.*?)\s*[=:]\s*(.*)", part):
                name, level = marked[1], level_of(marked[2])
            else:
                name, _, last = part.rpartition(" ")
                name, level = (name, level_of(last)) if name and level_of(last) is not None else (part, 1)
            if not name or level is None or not 0 < level < math.inf:
                raise ValueError(f"{part}: give a skill, then a level above 0, such as refunds 3.")
            found[name.strip()] = level
        return found or None

    return read


def attributes(text: str) -> dict[str, Any] | None:
    """Reads "tier=gold, customer.age=41". Dots nest, and numbers, true and false are not text."""
    found: dict[str, Any] = {}
    for part in _parts(text):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        *parents, last = path = name.split(".")
        if not equals or not all(path):
            raise ValueError(f"{part}: write name=value, such as tier=gold.")
        table = found
        for parent in parents:
            table = table.setdefault(parent, {})
            if not isinstance(table, dict):
                raise ValueError(f"{parent} is given twice.")
        if last in table:
            raise ValueError(f"{name} is given twice.")
        table[last] = _value(value)
    return found or None


def _value(text: str) -> Any:
    if _NUMBER.fullmatch(text):
        return float(text) if "." in text else int(text)
    return {"true": True, "false": False}.get(text.casefold(), text)


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]

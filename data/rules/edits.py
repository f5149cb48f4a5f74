"""The common changes to a valid rulebook, made in its text so that comments and layout stay."""

import tomllib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from ...engine.model import Method, QueueRules
from ...engine.rules import KeyLines, Path, methods, read_rules
from ..errors import UserError


def set_decline_limit(toml: str, limit: int) -> str:
    if "settings" not in _data(toml):
        return f"{toml.rstrip()}\n\n[settings]\ndecline_limit = {limit}\n".lstrip("\n")
    return _set(toml, ("settings",), "decline_limit", limit)


def set_priority(toml: str, queue: str, priority: int) -> str:
    return _set(toml, ("queues", queue), "priority", priority)


def set_method(toml: str, queue: str, method: Method) -> str:
    """Leaving custom keeps the assign rules as comments. Custom starts from the present method, written as a rule."""
    rules = read_rules(toml).queues[queue]
    if method == rules.method:
        return toml
    toml = _set(toml, ("queues", queue), "method", method)
    if rules.method == "custom":
        return _comment_out_rules(toml, queue)
    return _add_rule(toml, rules) if method == "custom" else toml


def _comment_out_rules(toml: str, queue: str) -> str:
    wanted, path, where = _data(toml), ("queues", queue, "assign"), KeyLines(toml.removeprefix("\ufeff"))
    rules = wanted["queues"][queue].pop("assign")
    paths: list[Path] = [path]
    for place, rule in enumerate(rules):
        paths += [(*path, place), *((*path, place, key) for key in rule)]
    starts = {(where.of(each) or 0) - 1 for each in paths}
    lines = toml.split("\n")
    for start, end in list(_statements(lines)):
        if start in starts:
            lines[start:end] = [f"# {line}" for line in lines[start:end]]
    if _parses_to(edited := "\n".join(lines), wanted):
        return edited
    # The rules share their line with the rest of the queue.
    kept = "".join(f"# {line}\n" for line in _assign_lines(queue, rules))
    return f"{_set(toml, path[:2], 'assign', None).rstrip()}\n\n{kept}"


def _add_rule(toml: str, queue: QueueRules) -> str:
    rule = {
        "name": queue.method.replace("_", " ").capitalize(),
        "when": methods.when(queue.workstream, queue.bypass_selectors),
        "order_by": methods.order_by(queue.method, queue.workstream, queue.score.text if queue.score else ""),
    }
    wanted, lines = _data(toml), toml.split("\n")
    wanted["queues"][queue.name]["assign"] = [rule]
    place = KeyLines(toml.removeprefix("\ufeff")).of(("queues", queue.name, "method")) or 0
    for start, end in _statements(lines):
        if start >= place and lines[start].lstrip().startswith("["):
            break
        place = max(place, end)
    ending = "\r" if "\r\n" in toml else ""
    lines[place:place] = [line + ending for line in ("", *_assign_lines(queue.name, [rule]))]
    if _parses_to(edited := "\n".join(lines), wanted):
        return edited
    inline = tomlkit.inline_table()
    inline.update(rule)
    array = tomlkit.array()
    array.append(inline)
    return _set(toml, ("queues", queue.name), "assign", array)


def _assign_lines(queue: str, rules: list[dict[str, Any]]) -> list[str]:
    def value(given: Any) -> Any:
        quoted = isinstance(given, str) and '"' in given and "'" not in given and given.isprintable()
        return tomlkit.string(given, literal=True) if quoted else given

    tables = [{key: value(given) for key, given in rule.items()} for rule in rules]
    return tomlkit.dumps({"queues": {queue: {"assign": tables}}}).strip().split("\n")


def _statements(lines: list[str]) -> Iterator[tuple[int, int]]:
    """The lines of each header and each key with its value."""
    start = 0
    for end in range(1, len(lines) + 1):
        with suppress(tomllib.TOMLDecodeError):
            if _data("\n".join(lines[start:end]) + "\n"):
                yield start, end
            start = end


def _set(toml: str, path: tuple[str, ...], key: str, value: Any) -> str:
    """None deletes the key. The result is read back, so that an edit never changes anything else."""
    wanted = _data(toml)
    with suppress(TOMLKitError, ValueError):
        document = tomlkit.parse(toml.removeprefix("\ufeff"))
        table: Any
        for table in (wanted, document):
            for name in path:
                table = table[name]
            if value is None:
                del table[key]
            else:
                table[key] = value
        if _parses_to(edited := tomlkit.dumps(document), wanted):
            return edited
    raise UserError(f"{'.'.join(path)} is laid out in a way that a picker cannot change. Use the editor.")


def _data(toml: str) -> dict[str, Any]:
    return tomllib.loads(toml.removeprefix("\ufeff"))


def _parses_to(toml: str, wanted: dict[str, Any]) -> bool:
    with suppress(tomllib.TOMLDecodeError):
        return _data(toml) == wanted
    return False

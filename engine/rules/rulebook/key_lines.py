"""Finds the line of each key in valid TOML, which neither tomllib nor tomlkit reports."""

import re
import tomllib
from bisect import bisect_right

from ...model.fields import Path as Path

_TOKEN = re.compile(
    r'''\#[^\n]*
      | (?P<token>"""(?:[^\\]|\\[\s\S])*?"{3,5} | \'\'\'[\s\S]*?\'{3,5} | "(?:[^"\\]|\\.)*" | \'[^\']*\'
      | [\[\]{}=,.\n] | [^\s\[\]{}=,.\#"\']+)''',
    re.VERBOSE,
)


class KeyLines:
    def __init__(self, toml: str) -> None:
        breaks = [found.start() for found in re.finditer("\n", toml)]
        found = (each for each in _TOKEN.finditer(toml + "\n") if each["token"])
        self._tokens = [(each["token"], bisect_right(breaks, each.start() - 1) + 1) for each in found][::-1]
        self._lines: dict[Path, int] = {}
        self._lengths: dict[Path, int] = {}
        table: Path = ()
        while self._tokens:
            if self._next == "[":
                table = self._header()
            elif not self._skip("\n"):
                self._pair(table)

    def of(self, path: Path) -> int | None:
        """The line of that key or, if it is not written, of the nearest table around it."""
        prefixes = (path[:length] for length in range(len(path), 0, -1))
        return next((self._lines[prefix] for prefix in prefixes if prefix in self._lines), None)

    @property
    def _next(self) -> str:
        return self._tokens[-1][0]

    def _skip(self, *texts: str) -> bool:
        return self._next in texts and bool(self._tokens.pop())

    def _mark(self, path: Path) -> Path:
        self._lines.setdefault(path, self._tokens[-1][1])
        return path

    def _key(self, path: Path) -> Path:
        while True:
            text = self._next
            path = self._mark((*path, next(iter(tomllib.loads(f"{text}=0"))) if text[0] in "\"'" else text))
            self._tokens.pop()
            if not self._skip("."):
                return path
            if path in self._lengths:
                path = (*path, self._lengths[path] - 1)

    def _header(self) -> Path:
        self._skip("[")
        is_list = self._skip("[")
        path = self._key(())
        if is_list:
            self._lengths[path] = self._lengths.get(path, 0) + 1
            path = self._mark((*path, self._lengths[path] - 1))
        while self._skip("]"):
            pass
        return path

    def _pair(self, table: Path) -> None:
        path = self._key(table)
        self._skip("=")
        self._value(path)

    def _value(self, path: Path) -> None:
        if self._skip("{"):
            while not self._skip("}"):
                if not self._skip(",", "\n"):
                    self._pair(path)
        elif self._skip("["):
            place = 0
            while not self._skip("]"):
                if not self._skip(",", "\n"):
                    self._value(self._mark((*path, place)))
                    place += 1
        else:
            while self._next not in (",", "]", "}", "\n"):
                self._tokens.pop()

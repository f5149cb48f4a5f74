"""An expression, parsed: one small tree that the evaluator, the indexes and the explanations all read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal[
    "literal",  # value: a number or text
    "name",  # value: a built-in name
    "agent",  # value: the path to an attribute, folded
    "item",
    "call",  # value: the function's name
    "queue_call",  # value: the function's name, and the queue's
    "list",
    "not",
    "negative",
    "number",  # its part, or no data where that is no number
    "and",
    "or",
    "compare",  # value: the operator
    "arithmetic",  # value: the operators between the parts, applied from the left
    "if",  # parts: the value, the condition, the other value
]


@dataclass(frozen=True, slots=True)
class Expression:
    """Two expressions are equal when they differ only in spelling."""

    kind: Kind
    value: Any = None
    parts: tuple["Expression", ...] = ()
    text: str = field(default="", compare=False)
    start: int = field(default=0, compare=False)
    """Where `text` begins in the whole expression."""
    value_type: type | None = None
    """Of a literal. Python takes `1`, `1.0` and `true` for equal, and a cache of expressions must not."""

    def walk(self) -> Iterator["Expression"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def names(self) -> set[str]:
        return {node.value for node in self.walk() if node.kind == "name"}

    def clauses(self) -> tuple["Expression", ...]:
        """What must all hold for this to hold."""
        if self.kind != "and":
            return (self,)
        return tuple(clause for part in self.parts for clause in part.clauses())

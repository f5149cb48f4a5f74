"""Floorwalker's assignment engine. The names in `__all__` are the whole public Python surface; the rest is internal."""

from .engine import Engine
from .rules.problems import Problem, RulebookError
from .scoring import Scorer
from .state import Event

__all__ = ["Engine", "Event", "Problem", "RulebookError", "Scorer"]

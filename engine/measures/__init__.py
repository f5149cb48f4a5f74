"""How well a floor did: the one set of measures for reports and replay."""

# mypy: implicit-reexport
# ruff: noqa: F401
from .collector import Collector
from .report import MOVES, NO_VALUE, PERCENTILES, Measures, Report, Work, attribute_of, spellings_of

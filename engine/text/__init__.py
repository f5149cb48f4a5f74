"""Words and figures for people, shared by every front end."""

# mypy: implicit-reexport
# ruff: noqa: F401
from .explanations import Names, Section, reason, sections, why_lines
from .preview import Weight, effects

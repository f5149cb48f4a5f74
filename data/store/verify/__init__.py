"""Whether a stored floor agrees with itself. Nothing here writes."""

from .audit import Verdict, verify

__all__ = ["Verdict", "verify"]

"""Whether a stored floor agrees with itself. Nothing here writes."""

from .audit import AuditResult, verify

__all__ = ["AuditResult", "verify"]

"""Commands: their fields, and how a line becomes one."""

from .models import COMMANDS, Command
from .read import Envelope, envelope
from .refusal import Refusal

__all__ = ["COMMANDS", "Command", "Envelope", "Refusal", "envelope"]

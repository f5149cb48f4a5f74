"""A naive model of the routing contract, to hold the engine against.

It shares no code with the engine, keeps no index, and works everything out afresh at each step. It trusts its rulebook
to be well formed, and knows only the commoner ways in which a command can be malformed.
"""

from .commands import Model

__all__ = ["Model"]

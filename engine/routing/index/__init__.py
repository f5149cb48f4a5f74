"""Indexes, which make a decision cost the same on a large floor as on a small one, and change no decision.

They follow from the state and the rulebook alone, so they are never stored. A set of agents is a *mask*: an integer
with one bit for each agent's seat in the `Seating`.
"""

from .floor import Index

__all__ = ["Index"]

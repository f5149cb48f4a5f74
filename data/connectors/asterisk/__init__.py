"""Calls on an Asterisk, through its REST interface (ARI)."""

from .connector import Asterisk

__all__ = ["Asterisk"]

"""The rulebook and its expression language."""

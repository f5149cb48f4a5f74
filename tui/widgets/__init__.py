"""Widgets that draw, and know nothing of routing."""

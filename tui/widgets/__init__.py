"""Widgets that draw, and know little of routing."""

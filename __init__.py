"""Floorwalker: a terminal dashboard and routing engine for contact-centre supervisors."""

__version__ = "0.1.0"

"""What reading a traffic file gives."""

from dataclasses import dataclass

from ...engine.simulation.traffic import Contact
from .rows import Skipped


@dataclass
class Traffic:
    contacts: list[Contact]
    understood: list[str]
    """How the file and each of its columns was read, a line each."""
    skipped: list[Skipped]

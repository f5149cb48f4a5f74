"""Rulebooks and centres to start from. Everything here is made up."""

from importlib.resources import files


def starter_rules() -> str:
    """The commented rulebook of a new floor."""
    return sample_text("starter.toml")


def sample_text(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")

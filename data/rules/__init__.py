"""Working on a rulebook: the one to start from, editing its text, and trying a draft on a floor."""

from importlib.resources import files


def starter_rules() -> str:
    """The commented rulebook of a new floor."""
    return files(__name__).joinpath("starter.toml").read_text(encoding="utf-8")

"""What simulated customers and agents are like. `World` acts it out."""

from hashlib import blake2b
from typing import Any

from msgspec import Struct

from ..model import MINUTE_MS

RangeMs = tuple[int, int]
"""The shortest and the longest that something takes, in ms. Anything between is as likely."""


def draw(*key: str | int) -> float:
    """A number from 0 up to 1, the same for this key in every process. Begin the key with the seed.

    Two runs under different rules make their draws in different orders. Keyed draws give both the same numbers, so a
    difference between the runs is the rules' doing.
    """
    digest = blake2b(ascii(key).encode(), digest_size=6).digest()
    return int.from_bytes(digest) / 2**48


def draw_ms(span: RangeMs, *key: str | int) -> int:
    shortest, longest = span
    return shortest if shortest == longest else shortest + round(draw(*key) * (longest - shortest))


class Customer(Struct, frozen=True, gc=False):
    """Someone who will bring an item. All is settled before it arrives, so that no rule can alter it."""

    arrival_ms: int
    item: dict[str, Any]
    """The fields of its `add_item`."""
    handle_ms: int
    patience_ms: int | None = None
    """None: it never leaves."""
    unwanted: bool = False
    """Every agent rejects it."""


class Habits(Struct, frozen=True, kw_only=True):
    """How an agent behaves. By default it accepts every offer at once, and takes no break."""

    answer_ms: RangeMs = (0, 0)
    """From an offer to its acceptance or rejection."""
    reject_share: float = 0
    miss_share: float = 0
    """Of offers, those left to time out."""
    stint_ms: RangeMs | None = None
    """From coming to work until the next break. None: no breaks."""
    break_ms: RangeMs = (5 * MINUTE_MS, 10 * MINUTE_MS)
    absence_ms: RangeMs = (MINUTE_MS, 3 * MINUTE_MS)
    """From being set away for missed offers until coming back."""

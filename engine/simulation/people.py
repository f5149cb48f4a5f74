"""What simulated customers and agents are like. `World` acts it out."""

from typing import Any

from msgspec import Struct

from ..times import MINUTE_MS
from .draws import Span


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

    answer_ms: Span = (0, 0)
    """From an offer to its acceptance or rejection."""
    reject_share: float = 0
    miss_share: float = 0
    """Of offers, those left to time out."""
    stint_ms: Span | None = None
    """From coming to work until the next break. None: no breaks."""
    break_ms: Span = (5 * MINUTE_MS, 10 * MINUTE_MS)
    absence_ms: Span = (MINUTE_MS, 3 * MINUTE_MS)
    """From being set away for missed offers until coming back."""

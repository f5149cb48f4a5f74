"""Keeps the garbage collector from stopping the screen: a full collection on the largest floor takes several frames."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_THRESHOLDS = (2000, 5, 200)
"""Young collections stay small enough to pass unnoticed, and a full one is rare."""


@contextmanager
def settled_heap() -> Iterator[None]:
    """What has been loaded so far is never looked at again, and what comes later only seldom."""
    before = gc.get_threshold()
    gc.freeze()
    gc.set_threshold(*_THRESHOLDS)
    try:
        yield
    finally:
        gc.set_threshold(*before)
        gc.unfreeze()

"""Chance that depends on what is asked, not on what was asked before.

Two runs under different rules meet their questions in different orders. Keyed draws give both the same answers, so a
difference between the runs is the rules' doing.
"""

from hashlib import blake2b

Span = tuple[int, int]
"""The shortest and the longest that something takes, in ms. Anything between is as likely."""


def draw(*key: str | int) -> float:
    """A number from 0 up to 1, the same for this key in every process. Begin the key with the seed."""
    digest = blake2b(ascii(key).encode(), digest_size=6).digest()
    return int.from_bytes(digest) / 2**48


def draw_ms(span: Span, *key: str | int) -> int:
    shortest, longest = span
    return shortest if shortest == longest else shortest + round(draw(*key) * (longest - shortest))

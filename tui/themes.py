"""Quiet colours, so that amber and red stand out."""

from textual.theme import Theme

DARK = Theme(
    name="floorwalker-dark",
    primary="#6cb2e8",
    accent="#6cb2e8",
    foreground="#d5dae1",
    background="#14181e",
    surface="#1b212a",
    panel="#252d39",
    success="#86c58b",
    warning="#e8b85c",
    error="#f2777a",
    dark=True,
)

LIGHT = Theme(
    name="floorwalker-light",
    primary="#145fa3",
    accent="#145fa3",
    foreground="#1f262e",
    background="#fbfbf9",
    surface="#f0f1f0",
    panel="#e3e6e9",
    success="#23702f",
    warning="#8f5a00",
    error="#b9252b",
    dark=False,
)

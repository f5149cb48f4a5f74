"""Turns a running Textual app's screen into a PNG, and several into a GIF.

Needs the Fira Code and DejaVu fonts (Debian: fonts-firacode, fonts-dejavu-core), and Noto CJK for wide text.
"""

import html
import re
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import resvg_py
from PIL import Image
from rich.cells import cell_len
from textual.app import App

_RUN = re.compile(r'<text (class="[^"]+") x="([\d.]+)" (y="[\d.]+") textLength="[\d.]+" ([^>]*)>([^<]*)</text>')
_CELL_PX = 12.2


def png(app: App) -> bytes:
    svg = app.export_screenshot().replace("font-family: arial", "font-family: DejaVu Sans")
    return resvg_py.svg_to_bytes(svg_string=_RUN.sub(_on_the_grid, svg))


def save_png(app: App, path: str | Path) -> None:
    _with_palette(png(app)).save(path, optimize=True)


def save_gif(frames: Sequence[tuple[bytes, int]], path: Path) -> None:
    """Each frame is a PNG, and the milliseconds for which it stays."""
    first, *rest = (_with_palette(picture) for picture, _ in frames)
    first.save(path, save_all=True, append_images=rest, duration=[ms for _, ms in frames], loop=0, optimize=True)


def _with_palette(picture: bytes) -> Image.Image:
    """A screen has few colours, and a palette makes its file a fraction of the size."""
    return (
        Image.open(BytesIO(picture))
        .convert("RGB")
        .quantize(dither=Image.Dither.NONE, method=Image.Quantize.MAXCOVERAGE)
    )


def _on_the_grid(run: re.Match[str]) -> str:
    """Draw each character in its own cell, as a terminal does: no ligatures, and no drift after a borrowed glyph."""
    style, left, top, clip, text = run.groups()
    x = float(left)
    cells = []
    for character in html.unescape(text):
        if not character.isspace():
            cells.append(f'<text x="{x:.1f}" {top}>{html.escape(character)}</text>')
        x += _CELL_PX * cell_len(character)
    return f"<g {style} {clip}>{''.join(cells)}</g>"

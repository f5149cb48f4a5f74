"""Turns a running Textual app's screen into a PNG.

Needs the Fira Code and DejaVu fonts (Debian: fonts-firacode, fonts-dejavu-core), and Noto CJK for wide text.
"""

import html
import re
from pathlib import Path

import resvg_py
from rich.cells import cell_len
from textual.app import App

_RUN = re.compile(r'<text (class="[^"]+") x="([\d.]+)" (y="[\d.]+") textLength="[\d.]+" ([^>]*)>([^<]*)</text>')
_CELL_PX = 12.2


def save_png(app: App, path: str | Path, zoom: float = 1.0) -> None:
    svg = app.export_screenshot().replace("font-family: arial", "font-family: DejaVu Sans")
    Path(path).write_bytes(resvg_py.svg_to_bytes(svg_string=_RUN.sub(_on_the_grid, svg), zoom=zoom))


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

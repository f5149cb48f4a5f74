"""Figures and names drawn in blocks. Textual's own `Digits` has one size, which is too small for a room."""

from functools import lru_cache

_DOTS_HIGH = 5
_SHAPES = {
    "0": "### #.# #.# #.# ###",
    "1": ".#. ##. .#. .#. ###",
    "2": "### ..# ### #.. ###",
    "3": "### ..# ### ..# ###",
    "4": "#.# #.# ### ..# ..#",
    "5": "### #.. ### ..# ###",
    "6": "### #.. ### #.# ###",
    "7": "### ..# ..# ..# ..#",
    "8": "### #.# ### #.# ###",
    "9": "### #.# ### ..# ###",
    ":": ". # . # .",
    "%": "#.# ..# .#. #.. #.#",
    "-": "... ... ### ... ...",
    " ": ". . . . .",
    "d": "..# ..# ### #.# ###",
    "h": "#.. #.. ### #.# #.#",
    "k": "#.. #.. #.# ##. #.#",
    "A": ".#. #.# ### #.# #.#",
    "B": "##. #.# ##. #.# ##.",
    "C": ".## #.. #.. #.. .##",
    "D": "##. #.# #.# #.# ##.",
    "E": "### #.. ##. #.. ###",
    "F": "### #.. ##. #.. #..",
    "G": ".### #... #.## #..# .###",
    "H": "#.# #.# ### #.# #.#",
    "I": "### .#. .#. .#. ###",
    "J": "..# ..# ..# #.# .#.",
    "K": "#..# #.#. ##.. #.#. #..#",
    "L": "#.. #.. #.. #.. ###",
    "M": "#...# ##.## #.#.# #...# #...#",
    "N": "#..# ##.# #.## #..# #..#",
    "O": ".##. #..# #..# #..# .##.",
    "P": "##. #.# ##. #.. #..",
    "Q": ".##. #..# #..# #.#. .#.#",
    "R": "##. #.# ##. #.# #.#",
    "S": ".## #.. .#. ..# ##.",
    "T": "### .#. .#. .#. .#.",
    "U": "#.# #.# #.# #.# ###",
    "V": "#.# #.# #.# #.# .#.",
    "W": "#...# #...# #.#.# ##.## #...#",
    "X": "#.# #.# .#. #.# #.#",
    "Y": "#.# #.# .#. .#. .#.",
    "Z": "### ..# .#. #.. ###",
}
_HALVES = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}


def can_draw(text: str) -> bool:
    return all(character in _SHAPES for character in text)


def lines_high(scale: int) -> int:
    return (_DOTS_HIGH * scale + 1) // 2


@lru_cache(maxsize=512)
def lettering(text: str, scale: int) -> tuple[str, ...]:
    """Lines of equal width. A dot is `scale` cells wide and half as many lines high, which makes it square."""
    shapes = [_SHAPES[character].split() for character in text]
    dots = [".".join(shape[y] for shape in shapes) for y in range(_DOTS_HIGH)]
    rows = ["".join(dot * scale for dot in row) for row in dots for _ in range(scale)]
    rows += ["." * len(rows[0])] * (len(rows) % 2)
    return tuple(
        "".join(_HALVES[upper + lower] for upper, lower in zip(top, bottom, strict=True))
        for top, bottom in zip(rows[::2], rows[1::2], strict=True)
    )

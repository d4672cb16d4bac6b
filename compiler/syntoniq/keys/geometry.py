"""The shapes of keyboards: which keys there are, and where."""

from dataclasses import dataclass
from typing import Literal

RowCol = tuple[int, int]
"""A key's row and column. Rows count from the bottom and columns from the left, both from 1."""


@dataclass(frozen=True)
class Geometry:
    name: str
    """The keyboard's name, as a score's `keyboard` parameter gives it."""
    shape: Literal["square", "hexagon", "piano"]
    places: tuple[RowCol, ...]
    """The row and column of each key, in the order in which the hardware numbers them."""
    home: RowCol
    """The key that plays the scale's root, unless the layout chooses another."""

    def stagger(self, rows: int) -> int:
        """How many columns further right the key directly above is, `rows` rows up.

        This is 0 except on a hexagonal keyboard, whose columns slant.
        """
        return rows // 2 if self.shape == "hexagon" else 0

    def drawing(self) -> dict[RowCol, tuple[float, int]]:
        """Where to draw each key: keys from the left and rows from the top, in reading order."""
        lean = 0.5 if self.shape == "hexagon" else 0.0
        left = min(col - row * lean for row, col in self.places)
        top = max(row for row, _ in self.places)
        in_order = sorted(self.places, key=lambda place: (-place[0], place[1]))
        return {(row, col): (col - row * lean - left, top - row) for row, col in in_order}


_PADS = tuple((row, col) for row in range(1, 9) for col in range(1, 9))
# Fourteen lines of nine and ten keys by turns, counted from the top left of an upright board.
_HEXAGONS = [(line, key) for line in range(14) for key in range(9 + line % 2)]
_UPRIGHT = tuple((14 - line, 8 - (line + 1) // 2 + key) for line, key in _HEXAGONS)
_TURNED = tuple((16 - line // 2 - key, 14 - line) for line, key in _HEXAGONS)

LAUNCHPAD = Geometry("launchpad", "square", _PADS, (4, 3))
HEXBOARD = Geometry("hexboard", "hexagon", _UPRIGHT, (8, 9))
HEXBOARD_60 = Geometry("hexboard-60", "hexagon", _TURNED, (9, 8))
PIANO = Geometry("piano", "piano", tuple((1, key) for key in range(128)), (1, 60))
"""A piano as one row of keys, whose columns are MIDI's key numbers."""

GEOMETRIES = {geometry.name: geometry for geometry in (LAUNCHPAD, HEXBOARD, HEXBOARD_60, PIANO)}

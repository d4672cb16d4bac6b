"""Any equal division of the octave, with note names from its chain of best fifths."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product

from syntoniq.tuning.pitch import OCTAVE, Pitch
from syntoniq.tuning.scale import Degree, Scale

DIVISIONS = range(5, 312)

_SCALE_NAME = re.compile(r"([1-9][0-9]{0,2})-EDO")
_NOTE = re.compile(r"[a-g][#%+-]*+")
_LETTERS = {
    "c": (0, 0),
    "d": (2, 1),
    "e": (4, 2),
    "f": (-1, -1),
    "g": (1, 0),
    "a": (3, 1),
    "b": (5, 2),
}
"""For each letter, the fifths up from c and the octaves back down."""
_USUAL_ACCIDENTALS = ("f#", "b%", "c#", "e%", "a%")
_OTHER_ACCIDENTALS = ("g#", "d%", "d#", "g%", "a#")


@dataclass(frozen=True)
class EqualTemperament:
    divisions: int

    @classmethod
    def named(cls, name: str) -> EqualTemperament | None:
        match = _SCALE_NAME.fullmatch(name)
        return cls(int(match[1])) if match and int(match[1]) in DIVISIONS else None

    @property
    def name(self) -> str:
        return f"{self.divisions}-EDO"

    @property
    def fifth(self) -> int:
        return round(self.divisions * math.log2(3 / 2))

    @property
    def sharp(self) -> int:
        """The size of a sharp in steps, as from f to f#. A narrow fifth makes it 0 or negative."""
        return 7 * self.fifth - 4 * self.divisions

    def interval(self, note: str) -> Pitch | None:
        """The interval above c of a note name such as `f#` or `e%+`. None if it is no such name."""
        return self._size(self.steps(note)) if _NOTE.fullmatch(note) else None

    def notes(self) -> dict[str, Pitch]:
        """The usual note names, with their intervals.

        They are each letter as a natural, a sharp and a flat, and the name of each degree.
        """
        names = [letter + sign for sign in ("", "#", "%") for letter in _LETTERS]
        names += [degree.name for degree in self.scale.degrees]
        return {name: self._size(self.steps(name)) for name in names}

    @cached_property
    def scale(self) -> Scale:
        """The EDO as a scale. Each degree has its shortest name, and of those the most familiar."""
        accidentals = (*_USUAL_ACCIDENTALS, *_OTHER_ACCIDENTALS) if self.sharp > 0 else ()
        stems = {stem: self.steps(stem) for stem in (*_LETTERS, *accidentals)}
        degrees = (self._degree(number, stems) for number in range(self.divisions))
        return Scale(self.name, OCTAVE, tuple(degrees))

    def _degree(self, number: int, stems: dict[str, int]) -> Degree:
        def away(stem: str, cycles: int) -> int:
            return number - cycles * self.divisions - stems[stem]

        def strangeness(spelling: tuple[str, int]) -> tuple[int, int, bool, int]:
            stem, cycles = spelling
            steps = abs(away(stem, cycles))
            rare = stem in _OTHER_ACCIDENTALS and self.sharp > 1
            return len(stem) + steps + abs(cycles), abs(cycles), rare, steps

        stem, cycles = min(product(stems, (0, -1, 1)), key=strangeness)
        steps = away(stem, cycles)
        return Degree(self._size(number), stem + "+" * steps + "-" * -steps, cycles)

    def steps(self, note: str) -> int:
        fifths, octaves = _LETTERS[note[0]]
        sharps, steps = note.count("#") - note.count("%"), note.count("+") - note.count("-")
        return fifths * self.fifth - octaves * self.divisions + sharps * self.sharp + steps

    def _size(self, steps: int) -> Pitch:
        return OCTAVE ** Fraction(steps, self.divisions)

"""Built-in scales made of a chain of fifths, with notes a to g: temperaments and JI-letters."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from syntoniq.tuning.pitch import OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded_power
from syntoniq.tuning.scale import NamedScale, Scale

_LETTERS = "fcgdaeb"
_USUAL_TWELVE = range(-3, 9)
"""The twelve usual notes, from e% to g#, as counts of fifths above c."""
_SIGN = re.compile(r"[#%+-]|/?(?:7|11|13)")
_NOTE = re.compile(rf"[a-g](?:{_SIGN.pattern})*+")

_SHARP = Pitch(Fraction(2187, 2048))
_SYNTONIC_COMMA = Pitch(Fraction(81, 80))
_PYTHAGOREAN_COMMA = Pitch(Fraction(3**12, 2**19))
_PRIME_SIGNS = {"7": Fraction(63, 64), "11": Fraction(33, 32), "13": Fraction(1053, 1024)}
_JUST_SIGNS = {
    "+": _SYNTONIC_COMMA,
    "-": 1 / _SYNTONIC_COMMA,
    **{sign: Pitch(ratio) for sign, ratio in _PRIME_SIGNS.items()},
    **{f"/{sign}": Pitch(1 / ratio) for sign, ratio in _PRIME_SIGNS.items()},
}


@dataclass(frozen=True, eq=False)
class LetterScale:
    """A scale whose notes are a chain of fifths from c, named by a staff's letters.

    The chain is a circle of twelve if its fifths are narrowed by a Pythagorean comma in all.
    """

    name: str
    description: str
    narrowed: Mapping[int, Pitch] = field(default_factory=dict)
    """The interval by which each fifth is narrower than 3/2.

    The keys are places in the circle of fifths: 0 is c to g, and 11 is f to c.
    """
    signs: Mapping[str, Pitch] = field(default_factory=dict)
    """The interval of each accidental that the scale has besides `#` and `%`."""

    def interval(self, note: str) -> Pitch | None:
        """The interval above c of a note name such as `f#`, or None if the scale has no such name.

        Raises `LiteralError` if the name has so many accidentals that the pitch is out of range.
        """
        if not _NOTE.fullmatch(note):
            return None
        signs = Counter(_SIGN.findall(note))
        letter, sharps = _LETTERS.index(note[0]) - 1, signs.pop("#", 0) - signs.pop("%", 0)
        if signs.keys() - self.signs.keys():
            return None
        interval = Pitch(Fraction(3) ** letter).fold(OCTAVE)[0] * bounded_power(_SHARP, sharps)
        for sign, count in signs.items():
            interval *= bounded_power(self.signs[sign], count)
        circles, place = divmod(letter + 7 * sharps, 12)
        return interval / (self._lost(12) ** circles * self._lost(place))

    def spell(self, fifths: int, tonic: int = 0) -> str:
        """The name of the note that lies `fifths` fifths above c.

        If the scale has comma signs, they are added to make the note pure in the tonic's triads.
        """
        commas = (fifths - tonic + 1) // 4 if self.signs else 0
        return staff_name(fifths) + "-" * commas + "+" * -commas

    def notes(self) -> dict[str, Pitch]:
        """The usual note names, with their intervals.

        They include the name of each degree, and each letter as a natural, a sharp and a flat.
        """
        names = [*map(self.spell, _USUAL_TWELVE), *map(staff_name, range(-8, 13))]
        if self.signs:
            names += [letter + sign for letter in _LETTERS for sign in "-+"]
            names += ["b%7", "f7", "f11", "a%13"]
        return self._intervals(names)

    @cached_property
    def scale(self) -> Scale:
        degrees = self._intervals([*map(self.spell, _USUAL_TWELVE)])
        return NamedScale(self.name, OCTAVE, degrees).scale()

    def _intervals(self, names: list[str]) -> dict[str, Pitch]:
        return {name: interval for name in names if (interval := self.interval(name))}

    def _lost(self, fifths: int) -> Pitch:
        """The total interval by which the first `fifths` fifths above c are narrower than pure."""
        return math.prod((by for at, by in self.narrowed.items() if at < fifths), start=UNISON)


def staff_name(fifths: int) -> str:
    """The letter, with sharps or flats, that lies so many fifths above c."""
    sharps, letter = divmod(fifths + 1, 7)
    return _LETTERS[letter] + "#" * sharps + "%" * -sharps


def _sharing(comma: Pitch, *places: int) -> dict[int, Pitch]:
    return dict.fromkeys(places, comma ** Fraction(1, len(places)))


LETTER_SCALES = {
    scale.name: scale
    for scale in (
        LetterScale("pythagorean", "An open chain of pure fifths."),
        LetterScale(
            "meantone",
            "An open chain of fifths, each narrow by 1/4 of 81/80.",
            _sharing(_SYNTONIC_COMMA**3, *range(12)),
        ),
        LetterScale(
            "sixth-comma",
            "An open chain of fifths, each narrow by 1/6 of 81/80.",
            _sharing(_SYNTONIC_COMMA**2, *range(12)),
        ),
        LetterScale(
            "vallotti",
            "The fifths from f to b are narrow by 1/6 of the Pythagorean comma.",
            _sharing(_PYTHAGOREAN_COMMA, 11, *range(5)),
        ),
        LetterScale(
            "young",
            "The fifths from c to f# are narrow by 1/6 of the Pythagorean comma.",
            _sharing(_PYTHAGOREAN_COMMA, *range(6)),
        ),
        LetterScale(
            "werckmeister",
            "The fifths from c to a, and b to f#, are narrow by 1/4 of the Pythagorean comma.",
            _sharing(_PYTHAGOREAN_COMMA, 0, 1, 2, 5),
        ),
        LetterScale(
            "kirnberger",
            "The fifths from c to e are narrow by 1/4 of 81/80, and f# to c# by the schisma.",
            {**_sharing(_SYNTONIC_COMMA, *range(4)), 6: _PYTHAGOREAN_COMMA / _SYNTONIC_COMMA},
        ),
        LetterScale(
            "JI-letters",
            "Pure fifths. - is 80/81, + is 81/80, 7 is 63/64, 11 is 33/32 and 13 is 1053/1024.",
            signs=_JUST_SIGNS,
        ),
    )
}

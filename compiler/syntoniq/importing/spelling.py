"""Naming each pitch in the scale that was asked for."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product

from syntoniq.importing.music import MIDDLE_C_KEY, Tone
from syntoniq.keys.spelling import just_name
from syntoniq.stq.scales import Gamut
from syntoniq.tuning.built_in_scales import BUILT_IN_SCALES, built_in_scale, equal_scale
from syntoniq.tuning.equal_temperament import EqualTemperament
from syntoniq.tuning.letter_scales import LetterScale, staff_name
from syntoniq.tuning.pitch import MIDDLE_C, OCTAVE, Pitch
from syntoniq.tuning.scale import NamedScale, Scale, cycle_marks

CLOSE_ENOUGH = 0.65
"""The most cents that a pitch may lie from a scale degree and still count as that degree.

This allows 0.3 cents for the rounding of an MPE bend, and 0.3 for that of the scale's base pitch.
"""

_NUMBERED = re.compile(r"s[0-9]+")
_FILES_LETTER = re.compile(r"([A-G])([#%b]?)")
_FURTHEST_LETTER = 150
"""The most cents that a Scala file's note named A to G may lie from that note on a piano.

If any lies further, the file's names are not read as staff letters.
"""
_QUARTER_TONES = {1: "11", -1: "/11"}
_MOST_TRIED = 12
_HIGHEST_POWERS = {3: 9, 5: 4, 7: 3, 11: 2, 13: 1, 17: 1, 19: 1, 23: 1, 29: 1, 31: 1}
_HEAVIEST = 40


class Spelling(ABC):
    def __init__(self) -> None:
        self.base = ""
        """The argument to write in `set_base_pitch(...)`, or empty if the root is middle C."""
        self.base_cents = 0.0
        self.is_spelled = True
        """Whether the imported notes have letter names, such as F sharp, and not only pitches."""

    def name(self, tone: Tone) -> tuple[str, float]:
        """Return a tone's note name in the scale, and how many cents that note misses it by.

        The miss is given as 0 for an unbent tone that is named by its letter.
        """
        return self._nearest(100 * tone.semitones - self.base_cents)

    def choose_base(self, tones: Counter[Tone], tonic: int) -> None:
        """Choose the pitch of the scale's root, so that the scale fits the tones best.

        The search is made only if no tone has a letter name.
        """
        self.is_spelled = any(tone.fifths is not None for tone in tones)
        if self.is_spelled:
            return
        pitches = [100 * tone.semitones for tone, _ in tones.most_common(200)]
        usual = best = self._misfit(pitches, self.base_cents)
        for cents in sorted(self._bases(pitches), key=abs) if usual else ():
            hertz = _roundest(cents)
            base = 1200 * (math.log2(hertz) - MIDDLE_C.octaves)
            if (misfit := self._misfit(pitches, base)) < best:
                best, self.base_cents, self.base = misfit, base, f"absolute={hertz:.10g}"

    @abstractmethod
    def _nearest(self, cents: float) -> tuple[str, float]: ...

    @abstractmethod
    def _bases(self, pitches: list[float]) -> list[float]:
        """Return the pitches worth trying as the scale's root, in cents above middle C."""

    @abstractmethod
    def _misfit(self, pitches: list[float], base: float) -> float: ...


class ByDegree(Spelling):
    """Spells each pitch as the nearest degree of any scale."""

    def __init__(self, scale: Scale) -> None:
        super().__init__()
        self._scale, self._cycle = scale, scale.cycle.cents
        self._cents = [*(degree.interval.cents for degree in scale.degrees), self._cycle]

    def _nearest(self, cents: float) -> tuple[str, float]:
        cycles, folded = divmod(cents, self._cycle)
        above = min(bisect_left(self._cents, folded), len(self._cents) - 1)
        index = min(max(above - 1, 0), above, key=lambda i: abs(self._cents[i] - folded))
        _, name = self._scale.step(int(cycles) * len(self._scale.degrees) + index)
        return name, abs(self._cents[index] - folded)

    def _bases(self, pitches: list[float]) -> list[float]:
        return [math.remainder(pitches[0] - degree, self._cycle) for degree in self._cents[:400]]

    def _misfit(self, pitches: list[float], base: float) -> float:
        return any(self._nearest(cents - base)[1] > CLOSE_ENOUGH for cents in pitches)


class ByFifths(ByDegree):
    """Spells pitches in an equal division of the octave, keeping letters and accidentals."""

    def __init__(self, temperament: EqualTemperament) -> None:
        super().__init__(built_in_scale(name := temperament.name))
        self._temperament = temperament
        self._names = equal_scale(name).notes if name in BUILT_IN_SCALES else None

    def name(self, tone: Tone) -> tuple[str, float]:
        if tone.fifths is None:
            return super().name(tone)
        divisions = self._temperament.divisions
        wanted = tone.bend * divisions / 12
        steps = int(math.copysign(math.ceil(abs(wanted) - 0.5), wanted))
        name = staff_name(tone.fifths) + "+" * steps + "-" * -steps
        octaves = _octaves(tone.key, tone.fifths)
        miss = abs(wanted - steps) * 1200 / divisions
        if self._names is None or name in self._names:
            return name + cycle_marks(octaves), miss
        return self._scale.step(self._temperament.steps(name) + octaves * divisions)[1], miss


class ByLetters(ByDegree):
    """Spells pitches as staff letters, in a scale that is a chain of fifths.

    If the scale has comma signs, they are added to make the tonic's triads pure.
    """

    def __init__(self, letters: LetterScale) -> None:
        super().__init__(NamedScale(letters.name, OCTAVE, letters.notes()).scale())
        self._letters, self._tonic = letters, 0

    def choose_base(self, tones: Counter[Tone], tonic: int) -> None:
        super().choose_base(tones, tonic)
        self._tonic = tonic

    def name(self, tone: Tone) -> tuple[str, float]:
        if tone.fifths is None:
            return super().name(tone)
        name, miss = self._letters.spell(tone.fifths, self._tonic), 0.0
        if tone.bend:
            sign = _QUARTER_TONES.get(round(2 * tone.bend), "")
            if sign not in self._letters.signs:
                return super().name(tone)
            name, miss = name + sign, abs(self._letters.signs[sign].cents - 100 * tone.bend)
        return name + cycle_marks(_octaves(tone.key, tone.fifths)), miss


class ByFileNames(ByDegree):
    """Spells pitches in a Scala file's scale, by the file's own note names if it has any."""

    def __init__(self, gamut: Gamut) -> None:
        named = {n: interval for n, interval in gamut.notes.items() if not _NUMBERED.fullmatch(n)}
        super().__init__(NamedScale(gamut.name, gamut.cycle, named | gamut.notes).scale())
        self._letters: dict[int, tuple[str, Pitch]] = {}
        """The name and interval of each note that has a staff letter, keyed by fifths above C."""
        for name, interval in named.items() if gamut.cycle == OCTAVE else ():
            if match := _FILES_LETTER.fullmatch(name):
                sharps = {"": 0, "#": 1}.get(match[2], -1)
                self._letters["FCGDAEB".index(match[1]) - 1 + 7 * sharps] = (name, interval)
        root = next((n for n, (_, interval) in self._letters.items() if interval == 1), 0)
        if any(
            abs(math.remainder(700 * (fifths - root) - interval.cents, 1200)) > _FURTHEST_LETTER
            for fifths, (_, interval) in self._letters.items()
        ):
            self._letters, root = {}, 0
        if semitones := 7 * root % 12:
            self.base_cents, self.base = 100 * semitones, f"relative=^{semitones}|12"

    def name(self, tone: Tone) -> tuple[str, float]:
        # A letter that the file lacks takes the name of the same key, as E sharp does F.
        same_key = [] if tone.fifths is None else [tone.fifths + n for n in (0, -12, 12)]
        found = [self._letters[fifths] for fifths in same_key if fifths in self._letters]
        if tone.bend or not found:
            return super().name(tone)
        name, interval = found[0]
        cents = 100 * tone.semitones - self.base_cents - interval.cents
        return name + cycle_marks(round(cents / 1200)), 0


class Just(Spelling):
    """Names pitches in just intonation.

    A note with a letter name is reached from the tonic by pure thirds and fifths. Any other pitch
    gets the simplest ratio that is near.
    """

    _tonic = 0

    def choose_base(self, tones: Counter[Tone], tonic: int) -> None:
        super().choose_base(tones, tonic)
        if self.is_spelled:
            self._tonic, semitones = tonic, 7 * tonic % 12
            self.base_cents = 100 * semitones
            self.base = f"relative=^{semitones}|12" if semitones else ""

    def name(self, tone: Tone) -> tuple[str, float]:
        if tone.fifths is None:
            return super().name(tone)
        semitones = tone.key - MIDDLE_C_KEY - 7 * self._tonic % 12
        ratio = five_limit(tone.fifths - self._tonic, semitones)
        if not tone.bend:
            return just_name(ratio), 0
        # A printed microtone is no exact size, and 33/32 is as good a quarter tone as any.
        return self._nearest(1200 * math.log2(ratio) + 100 * tone.bend, 8)

    def _nearest(self, cents: float, tolerance: float = CLOSE_ENOUGH) -> tuple[str, float]:
        ratio: Fraction = ratio_near(cents, tolerance)[0]
        return just_name(ratio), abs(1200 * math.log2(ratio) - cents)

    def _bases(self, pitches: list[float]) -> list[float]:
        return [math.remainder(cents, 1200) for cents in pitches[:_MOST_TRIED]]

    def _misfit(self, pitches: list[float], base: float) -> float:
        weight = sum(ratio_near(cents - base, CLOSE_ENOUGH)[1] for cents in pitches)
        # Any note of a just piece would do for a base, so another must be clearly better.
        return weight * (1.5 if base else 1)


def _octaves(key: int, fifths: int) -> int:
    """Count the octaves from middle C's octave to a note's, going by its letter name.

    So the B sharp that sounds as middle C is in octave -1.
    """
    return (key - (fifths + 1) // 7 - MIDDLE_C_KEY) // 12


def _roundest(cents: float) -> float:
    """Convert cents above middle C to Hz, with the fewest decimals that are within 0.3 cents."""
    exact = float(MIDDLE_C) * 2 ** (cents / 1200)
    rounded = (round(exact, places) for places in range(3))
    near = (hertz for hertz in rounded if hertz and abs(1200 * math.log2(hertz / exact)) < 0.3)
    return next(near, max(round(exact, 3), 0.001))


def ratio_near(cents: float, tolerance: float) -> tuple[Fraction, int]:
    """Return the simplest ratio near `cents`, and its weight: the sum of its odd prime factors."""
    octaves, folded = divmod(cents + tolerance, 1200)
    table = _ratio_table()
    low, high = (bisect_left(table, (edge,)) for edge in (folded - 2 * tolerance, folded))
    if low < high:
        _, weight, ratio = min(table[low:high], key=lambda entry: entry[1])
        return ratio * Fraction(2) ** int(octaves), weight
    exact = Fraction(2 ** ((folded - tolerance) / 1200))
    near = (exact.limit_denominator(2**bits) for bits in range(1, 20))
    ratio = next(r for r in near if abs(1200 * math.log2(r / exact)) <= tolerance)
    return ratio * Fraction(2) ** int(octaves), 2 * _HEAVIEST


def five_limit(fifths: int, semitones: int) -> Fraction:
    """Return the 5-limit ratio of a spelled interval. Each four fifths make a pure third."""
    octaves = (semitones - 7 * fifths) // 12
    commas = (fifths + 1) // 4
    return Fraction(3, 2) ** fifths * Fraction(2) ** octaves * Fraction(80, 81) ** commas


@cache
def _ratio_table() -> list[tuple[float, int, Fraction]]:
    """List the candidate ratios within an octave as (cents, weight, ratio), rising."""
    found = [(0, Fraction(1))]
    for prime, most in _HIGHEST_POWERS.items():
        found = [
            (weight + prime * abs(power), ratio * Fraction(prime) ** power)
            for (weight, ratio), power in product(found, range(-most, most + 1))
            if weight + prime * abs(power) <= _HEAVIEST
        ]
    folded = [(w, ratio / Fraction(2) ** math.floor(math.log2(ratio))) for w, ratio in found]
    return sorted((1200 * math.log2(ratio), weight, ratio) for weight, ratio in folded)

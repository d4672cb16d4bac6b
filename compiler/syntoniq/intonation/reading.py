"""Describes a chord: its notes' distances from the piano's, its proportion, and its purity."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

from syntoniq.intonation.consonances import FIFTHS, cents_of, nearest_consonance
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Scale

CONCERT_A = 440.0

_STANDS_FOR_CENTS = 43
"""The most cents that an interval may miss a consonance by, and still be heard as that one.

The limit is wide enough to include meantone's wolf intervals.
"""
_SOUR_FIFTH_CENTS, SOUR_THIRD_CENTS = 12, 25
"""The errors, in cents, beyond which a fifth and a third count as sour (out of tune).

The usual temperaments stay within them, and so do Pythagorean thirds.
"""
_SHARE_OF_A_STEP = 0.8
"""The error to forgive in a chord of an equal-step scale, as a fraction of one step."""
_CLOSE_CENTS, _NEAR_CENTS = 3, 22
_LARGEST_FUNDAMENTAL, _LARGEST_EXACT_FUNDAMENTAL = 48, 9999
_STAFF_NAME = re.compile(r"([a-g])([#%]*)([^a-zA-Z#%]*)")
_SEMITONES = dict(zip("cdefgab", (0, 2, 4, 5, 7, 9, 11), strict=True))
_PIANO_KEYS = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")


def _odd_limit(limit: int) -> set[int]:
    """The size of every ratio between odd numbers up to `limit`.

    Sizes are reduced to one octave, and given in hundredths of a cent.
    """
    odd = range(1, limit + 1, 2)
    return {round(100 * cents_of(Fraction(a, b))) % 120_000 for a in odd for b in odd}


_HARMONIC = _odd_limit(21)
_SIMPLE = [size / 100 for size in _odd_limit(13)]


class Sounding(NamedTuple):
    """A note of a chord."""

    name: str
    """The note's name as the score writes it, or empty if it has none."""
    pitch: Pitch
    part: str | None = None


class NoteReading(NamedTuple):
    part: str | None
    name: str
    piano: str
    """The piano key nearest to the note, such as `G4`."""
    cents: float
    """The cents by which the note is above the nearest piano key."""
    hz: float

    @property
    def printed_name(self) -> str:
        return with_real_signs(self.name)

    @property
    def distance(self) -> str:
        """The nearest piano key and the note's distance from it, as in `G4 −14¢`."""
        return f"{self.piano} {round(self.cents):+}¢".replace(" -", " \N{MINUS SIGN}")


class Reading(NamedTuple):
    notes: list[NoteReading]
    """The chord's notes, from the lowest."""
    proportion: str
    """The chord's frequencies as whole numbers, such as `4:5:6`. Empty for a single pitch."""
    is_exact: bool
    """Whether the chord has exactly the ratios of `proportion`, and is not just near them."""
    error: float
    """The largest error in cents between any interval of the chord and its pure counterpart."""
    sour: bool

    def as_json(self) -> dict[str, Any]:
        notes = [note._asdict() | {"cents": round(note.cents, 2) + 0.0} for note in self.notes]
        error = round(self.error, 2)
        return {"notes": notes, "proportion": self.proportion, "error": error, "sour": self.sour}

    @property
    def printed_proportion(self) -> str:
        return self.proportion if self.is_exact else f"≈{self.proportion}"


def read_chord(
    notes: Sequence[Sounding], concert_a: float = CONCERT_A, scale: Scale | None = None
) -> Reading:
    """Describe a chord: each note's nearest piano key, the proportion, and how far from pure.

    If `scale` has equal steps, the nearest that it can come to a pure chord is never called sour.
    """
    notes = sorted(notes, key=lambda note: note.pitch.octaves)
    sizes = (1200 * (note.pitch.octaves - notes[0].pitch.octaves) for note in notes)
    cents = tuple(dict.fromkeys(round(size, 8) for size in sizes))
    error, sour = _judged(cents, _allowance(scale) if scale else 0)
    return Reading([read_note(note, concert_a) for note in notes], *_proportion(cents), error, sour)


def read_note(note: Sounding, concert_a: float = CONCERT_A) -> NoteReading:
    """Find the piano key nearest to a note, and the note's distance from that key in cents.

    If the note's name is a spelling of that key, such as D flat for C sharp, the key is spelled so.
    """
    semitones = 69 + 12 * (note.pitch.octaves - math.log2(concert_a))
    key = round(semitones)
    letter, octave = _PIANO_KEYS[key % 12], key // 12 - 1
    if written := _STAFF_NAME.fullmatch(note.name):
        step = _SEMITONES[written[1]] + written[2].count("#") - written[2].count("%")
        if (key - step) % 12 == 0:
            letter = with_real_signs(written[1] + written[2]).capitalize()
            octave = (key - step) // 12 - 1
    away = 100 * (semitones - key)
    return NoteReading(note.part, note.name, f"{letter}{octave}", away, float(note.pitch))


def with_real_signs(name: str) -> str:
    """A note name such as `c#` or `b%` with ♯ and ♭ for # and %. Other names are unchanged."""
    return name.replace("#", "♯").replace("%", "♭") if _STAFF_NAME.fullmatch(name) else name


@lru_cache(maxsize=4096)
def _judged(cents: tuple[float, ...], allowance: float) -> tuple[float, bool]:
    """The cents by which a chord's worst interval misses pure, and whether the chord is sour."""
    classes = sorted({round(size % 1200, 2) % 1200 for size in cents})
    misses = [
        miss for low, high in combinations(classes, 2) if (miss := _miss(round(high - low, 2)))
    ]
    perfect = max([error for rank, error in misses if rank <= FIFTHS], default=0.0)
    worst = max([error for _, error in misses], default=0.0)
    # Only a fifth around it shows that a wide third was meant as one, and not as a dissonance.
    is_triad = len(classes) == 3 and any(rank == FIFTHS for rank, _ in misses)
    sour_third = is_triad and worst > max(SOUR_THIRD_CENTS, allowance)
    # Hundredths of a cent are lost in rounding, and would make a pure chord seem not to be.
    return worst * (worst > 0.02), sour_third or perfect > max(_SOUR_FIFTH_CENTS, allowance)


@lru_cache(maxsize=65536)
def _miss(cents: float) -> tuple[int, float] | None:
    """The rank of the pure interval nearest to `cents`, and the error in cents.

    Octaves rank first, then fifths, then thirds. None if no pure interval is near enough.
    """
    rank, _, size = nearest_consonance(cents)
    if (error := abs(cents - size)) > _STANDS_FOR_CENTS:
        return None
    is_harmonic = not _HARMONIC.isdisjoint(round(100 * cents) + n for n in (-1, 0, 1))
    is_another = is_harmonic or any(abs(cents - simple) < _CLOSE_CENTS for simple in _SIMPLE)
    return None if error > _NEAR_CENTS and is_another else (rank, error)


def _allowance(scale: Scale) -> float:
    """The cents of error to forgive in a scale of equal steps. It is 0 for any other scale."""
    step = scale.cycle.cents / max(len(scale.degrees), 1)
    is_equal = all(abs(d.interval.cents - n * step) < 0.01 for n, d in enumerate(scale.degrees))
    return _SHARE_OF_A_STEP * step if is_equal and len(scale.degrees) > 1 else 0


@lru_cache(maxsize=4096)
def _proportion(cents: tuple[float, ...]) -> tuple[str, bool]:
    """A chord's proportion, such as `4:5:6`, and whether that is exact.

    A chord with no exact proportion gets the simplest one that is near.
    """
    if len(cents) < 2:
        return "", True
    ratios = [2 ** (size / 1200) for size in cents]
    just = [Fraction(ratio).limit_denominator(999) for ratio in ratios]
    lowest = math.lcm(*(ratio.denominator for ratio in just))
    is_just = all(abs(cents_of(r) - size) < 1e-8 for r, size in zip(just, cents, strict=True))
    if is_just and lowest <= _LARGEST_EXACT_FUNDAMENTAL:
        return ":".join(str(ratio * lowest) for ratio in just), True

    def unfitness(lowest: int) -> tuple[float, int]:
        numbers = [round(lowest * ratio) for ratio in ratios]
        away = [math.log2(n / ratio) for n, ratio in zip(numbers, ratios, strict=True)]
        return max(1200 * (max(away) - min(away)), _NEAR_CENTS), math.lcm(*numbers)

    lowest = min(range(1, _LARGEST_FUNDAMENTAL + 1), key=unfitness)
    return ":".join(map(str, dict.fromkeys(round(lowest * ratio) for ratio in ratios))), False

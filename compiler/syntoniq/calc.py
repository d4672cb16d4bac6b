"""The pitch calculator: multiplies pitches, approximates them, and lists an equal scale's steps."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import whole_number
from syntoniq.tuning.generated_names import Generator
from syntoniq.tuning.pitch import OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded, bounded_power
from syntoniq.tuning.pitch_text import parse_pitch

MOST_DIVISIONS = 53
LARGEST_DENOMINATOR = 32
_MOST_CANDIDATES = 100_000


class Neighbour(NamedTuple):
    text: str
    """A pitch, as a score would write it."""
    cents: float
    error: float
    """The cents by which this approximation lies above the pitch that it approximates."""


class Step(NamedTuple):
    text: str
    pitch: Pitch
    name: str
    error: float
    """Cents by which the step lies above the just interval that the name spells."""


def product(items: Iterable[str]) -> Pitch:
    """Multiplies pitches and generated note names together. Raises `LiteralError`."""
    result = UNISON
    for item in items:
        try:
            factor = _note(item) if item[:1].isalpha() else parse_pitch(item)
            result = bounded(factor if result is UNISON else result * factor)
        except LiteralError as error:
            cause = str(error) if item in str(error) else f"in '{shortened(item)}': {error}"
            raise LiteralError(cause, error.hint) from None
    return result


def near(pitch: Pitch, interval: Pitch, most: int | None, tolerance: float) -> list[Neighbour]:
    """Lists the approximations of a pitch within `tolerance` cents, closest first.

    A rational pitch is approximated by steps of equal divisions of `interval`, and an irrational
    pitch by ratios. `most` is the largest number of divisions, or the largest denominator, to try.
    """
    if pitch.roots:
        low, high = (2 ** (pitch.octaves + side * tolerance / 1200) for side in (-1, 1))
        ratios = _fractions(low, high, most or LARGEST_DENOMINATOR)
        found = [("{}/{}".format(*r.as_integer_ratio()), Pitch(r).cents) for r in ratios if r]
    else:
        low, high = ((pitch.cents + side * tolerance) / interval.cents for side in (-1, 1))
        powers = _fractions(low, high, most or MOST_DIVISIONS)
        found = [(_power(interval, *p.as_integer_ratio()), interval.cents * p) for p in powers]
    neighbours = (Neighbour(text, cents, cents - pitch.cents) for text, cents in found)
    return sorted(neighbours, key=lambda neighbour: abs(neighbour.error))


def equal_scale(divisions: int, interval: Pitch) -> Iterator[Step]:
    generator = Generator(divisions, interval)
    for number, name in enumerate(generator.step_names()):
        pitch = generator.step(number)
        meant = pitch if name.startswith("A") else Generator().pitch(name)
        yield Step(_power(interval, number, divisions), pitch, name, pitch.cents - meant.cents)


def _note(item: str) -> Pitch:
    """The interval of a note name in the built-in scale `JI`, with any octave marks."""
    for mark, direction in (("'", 1), (",", -1)):
        name, marked, count = item.partition(mark)
        if marked and (not count or (count.isascii() and count.isdigit())):
            octaves = direction * whole_number(count or "1")
            return Generator().pitch(name) * bounded_power(OCTAVE, octaves)
    return Generator().pitch(item)


def _fractions(low: float, high: float, largest_denominator: int) -> Iterator[Fraction]:
    """Every fraction from `low` to `high`, once."""
    if (high - low) * largest_denominator**2 / 2 > _MOST_CANDIDATES:
        hint = "ask for a smaller tolerance or denominator, or for an interval, not a frequency"
        raise LiteralError("too many pitches lie that near", hint)
    for bottom in range(1, largest_denominator + 1):
        for top in range(math.ceil(low * bottom - 1e-9), math.floor(high * bottom + 1e-9) + 1):
            if math.gcd(top, bottom) == 1:
                yield Fraction(top, bottom)


def _power(interval: Pitch, steps: int, divisions: int) -> str:
    """Writes steps of an equal division, such as `^6|12`, without reducing the fraction."""
    if interval.roots:
        return str(bounded_power(interval, Fraction(steps, divisions)))
    return f"{'' if interval == OCTAVE else interval.canonical()}^{steps}|{divisions}"

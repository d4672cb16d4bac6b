"""Finding the ratio that a pitch was meant to be."""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import cache
from itertools import product

_MOST = {3: 9, 5: 4, 7: 3, 11: 2, 13: 1, 17: 1, 19: 1, 23: 1, 29: 1, 31: 1}
_HEAVIEST = 40


def ratio_near(cents: float, tolerance: float) -> tuple[Fraction, int]:
    """Return the simplest ratio near `cents`, and its weight: the sum of its odd prime factors."""
    octaves, folded = divmod(cents + tolerance, 1200)
    table = _table()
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
def _table() -> list[tuple[float, int, Fraction]]:
    """List the candidate ratios within an octave as (cents, weight, ratio), rising."""
    found = [(0, Fraction(1))]
    for prime, most in _MOST.items():
        found = [
            (weight + prime * abs(power), ratio * Fraction(prime) ** power)
            for (weight, ratio), power in product(found, range(-most, most + 1))
            if weight + prime * abs(power) <= _HEAVIEST
        ]
    folded = [(w, ratio / Fraction(2) ** math.floor(math.log2(ratio))) for w, ratio in found]
    return sorted((1200 * math.log2(ratio), weight, ratio) for weight, ratio in folded)

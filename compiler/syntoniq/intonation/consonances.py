"""The pure intervals that a sounding interval may stand for."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

OCTAVES, FIFTHS, THIRDS = 0, 1, 2
"""The ranks of the kinds of consonance.

If a chord's intervals cannot all be pure, those with a lower rank are made pure first.
"""

_RANKED = {5: ("1/1", "3/2", "5/4", "6/5"), 7: ("1/1", "3/2", "5/4", "6/5", "7/4", "7/5", "7/6")}


class Consonance(NamedTuple):
    rank: int
    ratio: Fraction
    cents: float


def cents_of(ratio: Fraction) -> float:
    return 1200 * math.log2(ratio)


_WITHIN_AN_OCTAVE = {
    limit: [
        Consonance(rank, ratio, cents_of(ratio))
        for rank, text in enumerate(texts)
        for ratio in (Fraction(text), 2 / Fraction(text))
    ]
    for limit, texts in _RANKED.items()
}


def nearest_consonance(cents: float, limit: int = 5) -> Consonance:
    """The consonance nearest to an interval, which may fall, or span several octaves."""
    octaves, rest = divmod(cents, 1200)
    rank, ratio, size = min(_WITHIN_AN_OCTAVE[limit], key=lambda found: abs(found.cents - rest))
    return Consonance(rank, ratio * Fraction(2) ** int(octaves), size + 1200 * octaves)

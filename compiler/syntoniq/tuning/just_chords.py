"""Describing a chord and its intervals in whole numbers."""

import math
from collections.abc import Sequence
from fractions import Fraction

_NEAR_CENTS, _LARGEST_DENOMINATOR, _LARGEST_FUNDAMENTAL = 16, 12, 9999


def proportion(ratios: Sequence[Fraction]) -> str:
    """A chord such as `4:5:6`, from its ratios above its lowest note. Empty if too intricate."""
    common = math.lcm(*(ratio.denominator for ratio in ratios))
    is_plain = len(ratios) > 1 and common <= _LARGEST_FUNDAMENTAL
    return ":".join(str(ratio * common) for ratio in ratios) if is_plain else ""


def near_just(cents: float) -> tuple[Fraction, float] | None:
    """The simplest ratio that a rising interval stands for, and by how many cents it is wider."""
    for bottom in range(1, _LARGEST_DENOMINATOR + 1):
        ratio = Fraction(round(bottom * 2 ** (cents / 1200)), bottom)
        if abs(off := cents - 1200 * math.log2(ratio)) < _NEAR_CENTS:
            return ratio, off
    return None

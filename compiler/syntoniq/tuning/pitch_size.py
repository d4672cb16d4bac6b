"""Limits on the size of exact pitches, whose digits can grow even while their values do not."""

from fractions import Fraction

from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError
from syntoniq.tuning.pitch import Pitch

PITCH_BITS = 2**17
"""The most bits that one exact pitch may take: enough to stack about ten thousand commas."""


def checked_bits(pitch: Pitch) -> int:
    """Estimates the bits that an exact pitch takes. Raises `LiteralError` if it is past a limit."""
    top, bottom = pitch.ratio.as_integer_ratio()
    size = top.bit_length() + bottom.bit_length()
    for _, power in pitch.roots:
        size += 1024 + 16 * power.denominator.bit_length()
    _check(pitch.octaves, size)
    return size


def bounded(pitch: Pitch) -> Pitch:
    checked_bits(pitch)
    return pitch


def bounded_power(pitch: Pitch, exponent: Fraction | int) -> Pitch:
    """`pitch ** exponent`, refused before it is worked out if it is past a limit."""
    size = pitch.ratio.numerator.bit_length() + pitch.ratio.denominator.bit_length() - 2
    size += sum(prime.bit_length() for prime, _ in pitch.roots)
    times = abs(exponent.numerator / exponent.denominator)
    _check(pitch.octaves * times, size * times)
    return pitch**exponent


def _check(octaves: float, size: float) -> None:
    if abs(octaves) > limits.OCTAVES + 1e-9:
        span = f"2^-{limits.OCTAVES} to 2^{limits.OCTAVES}"
        raise LiteralError(f"this pitch is outside the range {span}", code="limit")
    if size > PITCH_BITS:
        raise LiteralError("this pitch has too many factors to be kept exact", code="limit")

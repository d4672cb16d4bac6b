"""What the limits imply for exact arithmetic, whose numbers can grow while their values do not."""

from fractions import Fraction

from syntoniq import limits
from syntoniq.pitch import Pitch

PITCH_BITS = 2**17
"""Room for one exact pitch: about ten thousand turns of a comma pump."""


class LiteralError(ValueError):
    """A number, pitch or note name that is malformed or past a limit. The message says which."""

    def __init__(self, message: str, hint: str | None = None, code: str = "syntax") -> None:
        super().__init__(message)
        self.hint = hint
        self.code = code


def shortened(text: str) -> str:
    """A user's word, cut to what a message has room for."""
    return text if len(text) <= 40 else f"{text[:37]}…"


def whole_number(digits: str) -> int:
    """ASCII digits as a number within the limit on literals."""
    significant = digits.lstrip("0") or "0"
    if len(significant) > 10 or int(significant) > limits.LITERAL:
        message = f"{shortened(digits)} is too large: the limit is {limits.LITERAL} (32 bits)"
        raise LiteralError(message, code="limit")
    return int(significant)


def checked_bits(pitch: Pitch) -> int:
    """Roughly the memory that a pitch's exact form takes. Raises if it is past a limit."""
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

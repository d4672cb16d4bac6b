"""Numbers and pitches as a score writes them."""

import re
from fractions import Fraction

from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import whole_number
from syntoniq.tuning.pitch import OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded, bounded_power

__all__ = ["LiteralError", "parse_number", "parse_pitch"]

_NUMBER = re.compile(r"([0-9]+)(?:\.([0-9]+))?(?:/([0-9]+))?")
_EXPONENT = re.compile(r"(-?)([0-9]+)\|([0-9]+)")
_PITCH_FORMS = "a pitch looks like 440, 3/2, ^7|12 or 220*3^2|13"


def parse_number(text: str) -> Fraction:
    """`3`, `1.5`, `3/2` or `1.5/12`; never negative. Raises `LiteralError`."""
    match = _NUMBER.fullmatch(text)
    if not match:
        raise LiteralError(f"'{shortened(text)}' is not a number", _number_hint(text))
    whole, decimals, divisor = match.groups("")
    if len(decimals) > 3:
        raise LiteralError(
            f"'{shortened(text)}' has more than three decimal places",
            "round it, or write it exactly as a ratio such as 1/3",
        )
    bottom = whole_number(divisor) if divisor else 1
    if not bottom:
        raise LiteralError(f"'{shortened(text)}' divides by zero")
    if not decimals:
        return Fraction(whole_number(whole), bottom)
    return Fraction(whole_number(whole) * 1000 + int(decimals.ljust(3, "0")), bottom * 1000)


def parse_pitch(text: str) -> Pitch:
    """Factors such as `3/2`, `^7|12` and `3^2|13`, joined by `*`. Raises `LiteralError`."""
    if text.count("*") > limits.NESTING:
        raise LiteralError(f"a pitch has at most {limits.NESTING} factors", code="limit")
    pitch = UNISON
    for factor in text.removeprefix("*").split("*"):
        pitch = _factor(factor, text) if pitch is UNISON else pitch * _factor(factor, text)
    return bounded(pitch)


def _factor(factor: str, text: str) -> Pitch:
    base, raised, exponent = factor.partition("^")
    if not _NUMBER.fullmatch(base) and (base or not raised):
        raise LiteralError(f"'{shortened(text)}' is not a pitch", _PITCH_FORMS)
    pitch = OCTAVE
    if base:
        if not (ratio := parse_number(base)):
            raise LiteralError("a pitch must be above zero")
        pitch = Pitch(ratio)
    if not raised:
        return pitch
    if not (match := _EXPONENT.fullmatch(exponent)):
        raise LiteralError(
            f"'^{shortened(exponent)}' is not an exponent",
            "write steps|divisions with a bar, as in ^7|12 or ^-1|31",
        )
    steps, divisions = whole_number(match[2]), whole_number(match[3])
    if not divisions:
        raise LiteralError(f"'^{shortened(exponent)}' divides by zero")
    return bounded_power(pitch, Fraction(-steps if match[1] else steps, divisions))


def _number_hint(text: str) -> str:
    if text.startswith("-"):
        return "it cannot be negative"
    if text.startswith("."):
        return f"write 0{shortened(text)}"
    if re.fullmatch(r"[0-9]+,[0-9]+", text):
        return "write a decimal with a point, not a comma"
    return "a number looks like 3, 1.5 or 3/2"

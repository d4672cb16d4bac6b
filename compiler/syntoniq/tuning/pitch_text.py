"""Reading a pitch as Syntoniq writes it."""

import re
from fractions import Fraction

from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import NUMBER, parse_number, whole_number
from syntoniq.tuning.pitch import OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded, bounded_power

_EXPONENT = re.compile(r"(-?)([0-9]+)\|([0-9]+)")
_PITCH_FORMS = "a pitch looks like 440, 3/2, ^7|12 or 220*3^2|13"


def parse_pitch(text: str) -> Pitch:
    """Parses factors such as `3/2`, `^7|12` and `3^2|13`, joined by `*`. Raises `LiteralError`."""
    if text.count("*") > limits.NESTING:
        raise LiteralError(f"a pitch has at most {limits.NESTING} factors", code="limit")
    pitch = UNISON
    for factor in text.removeprefix("*").split("*"):
        pitch = _factor(factor, text) if pitch is UNISON else pitch * _factor(factor, text)
    return bounded(pitch)


def _factor(factor: str, text: str) -> Pitch:
    base, raised, exponent = factor.partition("^")
    if not NUMBER.fullmatch(base) and (base or not raised):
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

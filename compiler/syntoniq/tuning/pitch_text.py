"""Reading a pitch as Syntoniq writes it."""

import re
from fractions import Fraction

from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import NUMBER, parse_number, whole_number
from syntoniq.tuning.pitch import CENTS, CENTS_DECIMALS, OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded, bounded_power

_EXPONENT = re.compile(r"(-?)([0-9]+)\|([0-9]+)")
_CENTS = re.compile(r"([-+]?)([0-9]++)(?:\.([0-9]++))?[c¢]")
_STEPS = re.compile(r"([-+]?)([0-9]++)\\([0-9]++)")
_PITCH_FORMS = "a pitch looks like 440, 3/2, 94.1c, 7\\12, ^7|12 or 220*3^2|13"


def parse_pitch(text: str) -> Pitch:
    r"""Parses factors such as `3/2`, `-50c`, `7\12` and `3^2|13`, joined by `*`.

    Raises `LiteralError`.
    """
    if text.count("*") > limits.NESTING:
        raise LiteralError(f"a pitch has at most {limits.NESTING} factors", code="limit")
    pitch = UNISON
    for factor in text.removeprefix("*").split("*"):
        pitch = _factor(factor, text) if pitch is UNISON else pitch * _factor(factor, text)
    if pitch.unit:
        pitch = Pitch(pitch.ratio, pitch.roots, pitch.unit, text.removeprefix("*"))
    return bounded(pitch)


def _cents_or_steps(factor: str) -> Pitch | None:
    if match := _CENTS.fullmatch(factor):
        if len(decimals := match[3] or "0") > CENTS_DECIMALS:
            message = f"'{shortened(factor)}' has more than {CENTS_DECIMALS} decimal places"
            raise LiteralError(message, "round it")
        unit, octaves = CENTS, Fraction(f"{whole_number(match[2])}.{decimals}") / 1200
    elif match := _STEPS.fullmatch(factor):
        if not (unit := whole_number(match[3])):
            raise LiteralError(f"'{shortened(factor)}' divides by zero")
        octaves = Fraction(whole_number(match[2]), unit)
    else:
        return None
    return bounded_power(Pitch(2, unit=unit), -octaves if match[1] == "-" else octaves)


def _factor(factor: str, text: str) -> Pitch:
    if measured := _cents_or_steps(factor):
        return measured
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

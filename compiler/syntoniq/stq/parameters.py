"""The kinds of value that directives take: how each is written, checked and described."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated

from syntoniq.csound.fields import read_fields
from syntoniq.score.score import Fields
from syntoniq.stq import strict
from syntoniq.stq.items import UNNAMED, split_note
from syntoniq.stq.syntax import IDENTIFIER
from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import parse_number
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.pitch_text import parse_pitch

SMALLEST_CYCLE = 1e-9
"""The smallest interval, in octaves, at which a scale may repeat.

For a smaller interval, a float cannot tell whether it rises or falls.
"""


@dataclass(frozen=True, eq=False)
class Kind:
    description: str
    read: Callable[[str], object]
    """Parses a value's text. Raises `LiteralError`."""
    quoted: bool = False
    extension: Callable[[str], strict.Extension | None] | None = None
    """Finds syntax in a valid value that Syntoniq's reference implementation would refuse."""


def _string(description: str, read: Callable[[str], object] = str) -> Kind:
    return Kind(description, read, quoted=True)


def whole(least: int, most: int = limits.LITERAL) -> Kind:
    description = "a whole number"
    if most < limits.LITERAL:
        description += f" from {least} to {most}"
    elif least >= 0:
        description += f", {least} or more"

    def read(text: str) -> int:
        number = -parse_number(text[1:]) if text.startswith("-") else parse_number(text)
        if number.denominator != 1 or not least <= number <= most:
            raise LiteralError(f"{shortened(text)} is not {description}", code="value")
        return number.numerator

    return Kind(description, read, extension=strict.in_whole_number)


def _between(least: str, most: str) -> Kind:
    description = f"a number from {least} to {most}"

    def read(text: str) -> Fraction:
        number = -parse_number(text[1:]) if text.startswith("-") else parse_number(text)
        if not Fraction(least) <= number <= Fraction(most):
            raise LiteralError(f"{shortened(text)} is not {description}", code="value")
        return number

    return Kind(description, read)


def _positive(what: str) -> Callable[[str], Fraction]:
    def read(text: str) -> Fraction:
        if not (number := parse_number(text)):
            raise LiteralError(f"{what} must be above zero", code="value")
        return number

    return read


def _rising(text: str) -> Pitch:
    if (interval := parse_pitch(text)).octaves < SMALLEST_CYCLE:
        raise LiteralError(f"this ratio must be above 1, and is {shortened(text)}", code="value")
    return interval


def _note(text: str) -> str:
    if split_note(text)[0].startswith(UNNAMED):
        raise LiteralError(f"'{shortened(text)}' is not a note name")
    return text


def _matching(pattern: str, rule: str) -> Callable[[str], str]:
    matches = re.compile(pattern).fullmatch

    def read(text: str) -> str:
        if not matches(text):
            raise LiteralError(rule, code="value")
        return text

    return read


_WORD = "starts with a letter, and has only letters, digits and '_'"

LABEL = _string("a mark's label in quotes")
SCALE = _string("a scale's name in quotes")
MAPPING = _string("a mapping's name in quotes")
VARIABLE = _string("a variable's name in quotes")
KEYBOARD = _string("a keyboard's name in quotes")
TIMBRE = _string("an instrument's name in quotes")
PART = Kind("a part's name", _matching(IDENTIFIER, f"a part's name {_WORD}"))
NOTE = Kind("a note", _note)
PITCH = Kind("a pitch", parse_pitch, extension=strict.in_pitch)
OFFSET = Kind("a number of beats", parse_number, extension=strict.in_offset)
LENGTH = Kind("a number of beats above zero", _positive("a duration"))

Label = Annotated[str, LABEL]
ScaleName = Annotated[str, SCALE]
MappingName = Annotated[str, MAPPING]
Variable = Annotated[str, VARIABLE]
Keyboard = Annotated[str, KEYBOARD]
Name = Annotated[str, _string("a name in quotes")]
TimbreName = Annotated[str, TIMBRE]
FileName = Annotated[
    str,
    _string(
        "a path in quotes",
        _matching(r"[^\x00-\x1f]+", "a path is not empty, and has no control characters"),
    ),
]
InstrumentName = Annotated[
    str,
    _string("a name in quotes", _matching(rf"_*{IDENTIFIER}", f"a Csound name {_WORD}")),
]
FieldList = Annotated[Fields, _string("a list of fields in quotes", read_fields)]
Part = Annotated[str, PART]
NoteName = Annotated[str, NOTE]
AnyPitch = Annotated[Pitch, PITCH]
Ratio = Annotated[Pitch, Kind("a ratio above 1", _rising, extension=strict.in_ratio)]
Offset = Annotated[Fraction, OFFSET]
Length = Annotated[Fraction, LENGTH]
Bpm = Annotated[Fraction, Kind("a number above zero", _positive("a tempo"))]
Integer = Annotated[int, whole(-limits.LITERAL)]
Natural = Annotated[int, whole(0)]
Count = Annotated[int, whole(1)]
Divisions = Annotated[int, whole(2)]
Program = Annotated[int, whole(1, 128)]
Bank = Annotated[int, whole(1, 16384)]
Pan = Annotated[Fraction, _between("-100", "100")]
Level = Annotated[Fraction, _between("0", "200")]
Percent = Annotated[Fraction, _between("0", "100")]
Decay = Annotated[Fraction, _between("0.2", "20")]
Cents = Annotated[Fraction, _between("0", "50")]
Limit = Annotated[int, Kind("5 or 7", lambda text: int(_matching("[57]", "it is 5 or 7")(text)))]

"""Parses the words of note and dynamic lines. Words recur, so each is parsed only once."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from syntoniq.score.score import DEFAULT_VELOCITY, NoteAttributes
from syntoniq.stq.look_alikes import explained
from syntoniq.stq.syntax import NOTE_NAME
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import parse_number, whole_number

BAR = "|"
HOLD = "~"
LOUDEST = 127
MODIFIERS = {">": "accent", "^": "marcato", ".": "staccato", "~": "tie", "&": "glide"}

_VELOCITIES = {">": 96, "^": 108}
_NOTE = re.compile(rf"({NOTE_NAME})(?:([',])([0-9]*+))?")
_ITEM = re.compile(rf"(?:([0-9][^:]*+):)?(?:~|({NOTE_NAME}(?:[',][0-9]*+)?)(?::(.*+))?)")
_DYNAMIC = re.compile(r"([0-9]+)@([^<>]+)([<>]?)")


class Modifiers(NamedTuple):
    """What a note's modifiers ask for."""

    attributes: NoteAttributes = NoteAttributes()
    tie: bool = False
    glide: bool = False
    dots: int = 0


PLAIN = Modifiers()

Item = tuple[int, str, Modifiers | LiteralError | None]
"""A parsed word: its ticks (0 keeps the last), its note (empty for a hold) and its modifiers.

A plain tuple, because it is unpacked once for every note of the score.
"""


class Items(dict[str, Item]):
    """Parses and caches the words of note lines. A bad word has its error as its modifiers."""

    def __init__(self, ticks_of: Callable[[str], int]) -> None:
        self._ticks_of = ticks_of

    def __missing__(self, word: str) -> Item:
        item: Item
        try:
            duration, note, modifiers = split_item(word)
            ticks = self._ticks_of(duration) if duration else 0
            if duration and not ticks:
                raise LiteralError("a duration must be above zero", code="value")
            item = (ticks, note, None if modifiers is None else _parse_modifiers(modifiers))
        except LiteralError as error:
            item = (0, "", explained(word, error))
        self[word] = item
        return item


def split_item(word: str) -> tuple[str, str, str | None]:
    """The duration, note and modifiers of a note or hold, as written."""
    if match := _ITEM.fullmatch(word):
        return match[1] or "", match[2] or "", match[3]
    raise LiteralError(f"'{shortened(word)}' is not a note, a hold or a bar check", _hint(word))


def split_note(note: str) -> tuple[str, int]:
    """A note's name, and the cycles that its marks add."""
    if not (match := _NOTE.fullmatch(note)):
        error = LiteralError(f"'{shortened(note)}' is not a note name", _cycle_hint(note))
        raise explained(note, error)
    name, mark, digits = match.groups()
    cycles = whole_number(digits) if digits else 1 if mark else 0
    return name, -cycles if mark == "," else cycles


def split_dynamic(word: str) -> tuple[int, str, str]:
    """Splits a dynamic into its level, its offset as written, and any `<` or `>`."""
    if not (match := _DYNAMIC.fullmatch(word)):
        hint = "a dynamic is level@offset, as in 64@0 or 64@1/2<"
        if ":" in word:
            hint = "a line of notes needs a note number, as in [melody.0]"
        raise explained(word, LiteralError(f"'{shortened(word)}' is not a dynamic", hint))
    if (level := whole_number(match[1])) > LOUDEST:
        raise LiteralError(f"a level runs from 0 to {LOUDEST}, and this is {level}", code="value")
    return level, match[2], match[3]


def beats_text(beats: Fraction) -> str:
    return f"{beats} beat{'s' * (beats > 1 or not beats)}"


def written_beats(text: str) -> Fraction | None:
    """Parses a duration or an offset into beats, or returns None if it is malformed."""
    try:
        return parse_number(text)
    except LiteralError:
        return None


@lru_cache(maxsize=256)
def _parse_modifiers(modifiers: str) -> Modifiers | LiteralError:
    """Parses a note's modifiers. An error is returned, so that the line can still be measured."""
    known = ", ".join(f"{sign} {name}" for sign, name in MODIFIERS.items())
    if not modifiers:
        return LiteralError("a modifier must follow this ':'", f"the modifiers are {known}")
    for sign in dict.fromkeys(modifiers):
        if sign not in MODIFIERS:
            hint = "cycle marks go before the ':'" if sign in "'," else f"the modifiers are {known}"
            return explained(sign, LiteralError(f"'{sign}' is not a modifier", hint))
        if sign != "." and modifiers.count(sign) > 1:
            return LiteralError(f"the {MODIFIERS[sign]} '{sign}' is given twice", code="modifier")
    for one, other in (">^", ".~"):
        if one in modifiers and other in modifiers:
            both = f"{MODIFIERS[one]} '{one}' and {MODIFIERS[other]} '{other}'"
            return LiteralError(f"a note cannot have both {both}", code="modifier")
    velocity = next((_VELOCITIES[s] for s in _VELOCITIES if s in modifiers), DEFAULT_VELOCITY)
    return Modifiers(
        NoteAttributes(velocity), "~" in modifiers, "&" in modifiers, modifiers.count(".")
    )


def _hint(word: str) -> str:
    word = shortened(word)
    if match := re.fullmatch(r"([0-9./]+)([A-Za-z~].*)", word):
        return f"a colon follows the duration: {match[1]}:{match[2]}"
    if re.fullmatch(r"[0-9./]+:?", word):
        return "a duration is joined to its note, as in 2:c"
    if match := re.fullmatch(r"((?:[0-9./]+:)?[A-Za-z][^:]*?)([>^.~&]+)", word):
        return f"modifiers follow a colon: {match[1]}:{match[2]}"
    if re.match(r"\.[0-9]", word):
        return f"write 0{word}"
    if "@" in word:
        return "a dynamic goes on a line with no note number, as in [melody] 64@0"
    if "(" in word:
        return "a directive goes on a line of its own"
    return _cycle_hint(word) or "a note is duration:name:modifiers, with spaces between notes"


def _cycle_hint(word: str) -> str | None:
    if match := re.search(r"''+|,,+", word):
        return f"several cycle marks are written with a number: {match[0][0]}{len(match[0])}"
    return None

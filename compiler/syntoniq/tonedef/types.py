"""The eleven types, and how a value of one becomes a value of another."""

from __future__ import annotations

from collections.abc import Callable
from enum import StrEnum, auto
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from syntoniq.programs.budget import Exact
from syntoniq.text.diagnostics import shortened
from syntoniq.text.source import NOWHERE
from syntoniq.tonedef.phrases import EMPTY, WHOLE, Chord, Phrase, Site, Tone, phrase_of, rhythm_of
from syntoniq.tonedef.pitches import NO_PITCH

INTS = range(-(2**62), 2**62)


class Type(StrEnum):
    INT = auto()
    BOOL = auto()
    STRING = auto()
    BEAT = auto()
    PITCH = auto()
    NOTE = auto()
    SEQUENCE = auto()
    CHORD = auto()
    RHYTHM = auto()
    PHRASE = auto()
    VOID = auto()

    @property
    def with_article(self) -> str:
        return {Type.INT: "an int", Type.VOID: "void"}.get(self, f"a {self}")


INITIAL_VALUES: dict[Type, object] = {
    Type.INT: 0,
    Type.BOOL: False,
    Type.STRING: "",
    Type.BEAT: 0,
    Type.PITCH: NO_PITCH,
    Type.NOTE: Tone(NO_PITCH, 0, NOWHERE),
    Type.SEQUENCE: (),
    Type.CHORD: (),
    Type.RHYTHM: (),
    Type.PHRASE: EMPTY,
}


class Conversion(NamedTuple):
    apply: Callable[[Any, Site], Any]
    steps: int = 1
    loss: Callable[[Any], str | None] | None = None
    """Says what the conversion drops from a value, if it drops anything."""


def bounded_int(value: int, at: Site) -> int:
    if value not in INTS:
        raise at.too_large("an int is outside the range -2^62 to 2^62 - 1")
    return value


def note_of(key: int, length: Exact, at: Site) -> Tone:
    if length < 0:
        raise at.mistake("a note or a rest cannot have a negative length")
    return Tone(key, length, at.span)


def _chord_as_phrase(chord: Chord, at: Site) -> Phrase:
    at.budget.left -= 3 * len(chord)
    return phrase_of(chord)


def _lost_fraction(beat: Exact) -> str | None:
    if not beat % WHOLE:
        return None
    exact = Fraction(beat, WHOLE)
    written = shortened(f"{exact.numerator}//{exact.denominator}")
    return f"an int is needed here, so {written} is rounded down to {beat // WHOLE}"


def _lost_signs(rhythm: str) -> str | None:
    for group in rhythm.split():
        if len(group) not in (1, 2, 4, 8, 16):
            return f"a group has 1, 2, 4, 8 or 16 signs, so '{shortened(group)}' is cut short"
    return None


_CONVERSIONS = {
    (Type.BOOL, Type.INT): Conversion(lambda value, at: int(value)),
    (Type.INT, Type.BOOL): Conversion(lambda value, at: value != 0),
    (Type.BEAT, Type.INT): Conversion(
        lambda value, at: bounded_int(value // WHOLE, at), 6, _lost_fraction
    ),
    (Type.INT, Type.BEAT): Conversion(lambda value, at: value * WHOLE),
    (Type.PITCH, Type.NOTE): Conversion(lambda key, at: note_of(key, 0, at), 5),
    (Type.BEAT, Type.NOTE): Conversion(lambda length, at: note_of(NO_PITCH, length, at), 5),
    (Type.NOTE, Type.PITCH): Conversion(lambda tone, at: tone.key),
    (Type.NOTE, Type.BEAT): Conversion(lambda tone, at: tone.length),
    (Type.NOTE, Type.CHORD): Conversion(lambda tone, at: (tone,)),
    (Type.CHORD, Type.PHRASE): Conversion(_chord_as_phrase, 4),
    (Type.STRING, Type.RHYTHM): Conversion(rhythm_of, 1, _lost_signs),
}
# Conversions follow one another only along these paths. Going up one and down another would
# let a pitch pass for an int, by way of a note without length.
_PATHS = (
    (Type.BOOL, Type.INT, Type.BEAT),
    (Type.BEAT, Type.INT, Type.BOOL),
    (Type.INT, Type.BEAT, Type.NOTE, Type.CHORD, Type.PHRASE),
    (Type.PITCH, Type.NOTE, Type.CHORD, Type.PHRASE),
    (Type.NOTE, Type.BEAT, Type.INT),
    (Type.NOTE, Type.PITCH),
    (Type.STRING, Type.RHYTHM),
)


@cache
def conversions(given: Type, wanted: Type) -> tuple[Conversion, ...] | None:
    """Return the conversions that lead from one type to the other, in order, or None if none do."""
    for path in _PATHS:
        if given in path and wanted in path[path.index(given) :]:
            stops = path[path.index(given) : path.index(wanted) + 1]
            return tuple(_CONVERSIONS[pair] for pair in pairwise(stops))
    return () if given is wanted else None

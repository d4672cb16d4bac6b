"""The values that a Csound instrument receives for each note, as its p-fields from p4 onward.

They are the part, voice and velocity, unless `csound_instrument(fields=...)` names others.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from syntoniq.csound.cue_sheet import Part
from syntoniq.score.score import Fields, NoteAttributes
from syntoniq.text.diagnostics import LiteralError, did_you_mean, shortened

NAMES = ("amp", "db", "hz", "pch", "midi", "velocity")

_MOST = 100
_CONSTANT = re.compile(r"[-+]?(?:[0-9]{1,15}\.?[0-9]*|\.[0-9]+)")
_QUIETEST = 1e-6


class Units(NamedTuple):
    """A template's `0dbfs` and `A4` values, and whether it reads the parts' level channels."""

    full_scale: float
    a4: float
    reads_levels: bool


def read_fields(text: str) -> Fields:
    """Parses the `fields` parameter of `csound_instrument`. Raises `LiteralError`."""
    words = text.replace(",", " ").split()
    known = f"{', '.join(NAMES)} or a number"
    if not 0 < len(words) <= _MOST:
        raise LiteralError(f"give 1 to {_MOST} fields, each of them {known}", code="value")
    for word in words:
        if word not in NAMES and not _CONSTANT.fullmatch(word):
            message = f"'{shortened(word)}' is no field: each is {known}"
            raise LiteralError(message, code="value", hint=did_you_mean(word.lower(), NAMES))
    return tuple(word if word in NAMES else float(word) for word in words)


def note_fields(
    part: Part,
    slot: int,
    attributes: NoteAttributes,
    units: Units,
    hz: float,
    level: float,
    gain: float = 1,
) -> Iterable[float]:
    """The values that a Csound instrument receives for one note, as p4 onward.

    By default they are the part's number, the voice's number (`slot`) and the velocity. If the part
    has `fields`, they are the values of those fields, and only then are `hz` and `level` used.

    An instrument that does not read its part's level would miss the part's gain. For such an
    instrument, the velocity is multiplied by both `part.gain` and `gain`.
    """
    fields, velocity = part.fields, attributes.velocity / 127
    hears_level = ("amp" in fields or "db" in fields) if fields else units.reads_levels
    if not hears_level:
        velocity = min(velocity * (part.gain * gain), 1)
    if fields:
        return field_values(fields, units, hz, level, velocity, part.polyphony)
    return part.number, slot, velocity


def field_values(
    fields: Fields, units: Units, hz: float, level: float, velocity: float, polyphony: int
) -> Iterator[float]:
    """Computes the number that each of `fields`, such as `amp` or `hz`, stands for in one note.

    `level` and `velocity` run from 0 to 1. The amplitude is divided by the square root of
    `polyphony`, so that more voices do not make the instrument louder.
    """
    amp = units.full_scale * level * velocity / math.sqrt(polyphony)
    key = 69 + 12 * math.log2(hz / units.a4)
    octave, semitones = divmod(round(key, 6), 12)
    values = {
        "amp": amp,
        "db": 20 * math.log10(max(amp, units.full_scale * _QUIETEST)),
        "hz": hz,
        "pch": octave + 3 + semitones / 100,
        "midi": key,
        "velocity": round(velocity * 127),
    }
    return (values[field] if isinstance(field, str) else field for field in fields)

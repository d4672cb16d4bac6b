"""Pitches, which a running program holds as MIDI key numbers."""

import re
from functools import lru_cache

from syntoniq.programs.budget import Exact
from syntoniq.programs.played_notes import LOWEST_KEY

NO_PITCH = LOWEST_KEY - 1
"""The key of `$_`, the pitch of a rest, which is lower than every other."""

_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_LITERAL = re.compile(r"\$([A-G])([#b]?)([0-9])")
_ACCIDENTALS = {"": 0, "#": 1, "b": -1}


@lru_cache(maxsize=256)
def key_of_name(text: str) -> int | None:
    """Return a pitch name's MIDI key, or None. The digit fixes the octave, so `$B#4` is `$C4`."""
    if text == "$_":
        return NO_PITCH
    if not (match := _LITERAL.fullmatch(text)):
        return None
    letter, accidental, octave = match.groups()
    return 12 * (int(octave) + 1) + (_NAMES.index(letter) + _ACCIDENTALS[accidental]) % 12


def name_of_key(key: Exact) -> str:
    octave, step = divmod(int(key), 12)
    return f"${_NAMES[step]}{octave - 1}"


def spelling_hint(text: str) -> str:
    mended = text[:2].upper() + text[2:].replace("♯", "#").replace("♭", "b").replace("B", "b")
    if key_of_name(mended) is not None:
        return f"write {mended}"
    return "a pitch is $, a capital from A to G, # or b if need be, and an octave from 0 to 9: $F#4"

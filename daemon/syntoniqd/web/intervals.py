"""The written names and exact ratios of a score's notes.

A page asks for the few that it shows, so that a save costs nothing for each pitch.
"""

from __future__ import annotations

import re
from fractions import Fraction

from syntoniq.tuning.just_chords import near_just, proportion
from syntoniq.tuning.pitch import Pitch
from syntoniqd.client import ControlError, Json
from syntoniqd.compiling.version import Version

_MOST_NOTES = 128
_LONGEST_RATIO = 24
_JUST = re.compile(r"[0-9]{1,6}(/[0-9]{1,6})?")


def intervals(playing: Version | None, number: object, indexes: list[object]) -> Json:
    """The chord of some of the cue sheet's spellings. It is empty for a version that has gone."""
    if playing is None or playing.number != number:
        return described([])
    known = playing.piece.sheet.spellings
    notes = [known[n] for n in indexes if type(n) is int and 0 <= n < len(known)]
    if len(notes) != len(indexes) or len(notes) > _MOST_NOTES:
        raise ControlError("the score has no such chord")
    above = ((name, pitch / notes[0].pitch) for name, pitch in notes)
    return described([{"name": n, "ratio": ratio_text(by), "cents": by.cents} for n, by in above])


def described(notes: list[Json]) -> Json:
    """A chord for the page, from notes that have a `ratio` and `cents` above the lowest."""
    ratios = [_JUST.fullmatch(note["ratio"]) and Fraction(note["ratio"]) for note in notes]
    pairs = zip(notes, ratios, strict=True)
    return {
        "notes": [note | {"near": "" if just else _near(note["cents"])} for note, just in pairs],
        "proportion": proportion(sorted(set(filter(None, ratios)))) if all(ratios) else "",
    }


def _near(cents: float) -> str:
    if not (found := near_just(cents)):
        return ""
    ratio, off = found
    sign = "\N{MINUS SIGN}" if off < 0 else "+"
    return f"{ratio.numerator}/{ratio.denominator} {sign}{abs(off):.1f}¢"


def ratio_text(interval: Pitch) -> str:
    """An interval as text. It is empty if too long to read, as after a comma pump."""
    text = str(interval) if interval.ratio.denominator < 10**_LONGEST_RATIO else ""
    return text if len(text) <= _LONGEST_RATIO else ""

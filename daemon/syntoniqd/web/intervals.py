"""The written names and exact ratios of a score's notes.

A page asks for the few that it shows, so that a save costs nothing for each pitch.
"""

from __future__ import annotations

from syntoniq.tuning.pitch import Pitch
from syntoniqd.client import ControlError, Json
from syntoniqd.compiling.version import Version

_MOST_NOTES = 128
_LONGEST_RATIO = 24


def intervals(playing: Version | None, number: object, indexes: list[object]) -> list[Json]:
    """Those of the cue sheet's spellings, above the first. None of a version that has gone."""
    if playing is None or playing.number != number:
        return []
    known = playing.piece.sheet.spellings
    notes = [known[n] for n in indexes if type(n) is int and 0 <= n < len(known)]
    if len(notes) != len(indexes) or len(notes) > _MOST_NOTES:
        raise ControlError("the score has no such chord")
    above = ((name, pitch / notes[0].pitch) for name, pitch in notes)
    return [{"name": name, "ratio": ratio_text(by), "cents": by.cents} for name, by in above]


def ratio_text(interval: Pitch) -> str:
    """Empty for one that is too long to read, as after a comma pump."""
    text = str(interval) if interval.ratio.denominator < 10**_LONGEST_RATIO else ""
    return text if len(text) <= _LONGEST_RATIO else ""

"""A phrase as it was played, and as voices in written time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from statistics import fmean
from typing import NamedTuple

from syntoniq.score.rhythm import written_times
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Tuning


class CaptureError(Exception):
    """The message says why, for the musician."""


class Tone(NamedTuple):
    pitch: Pitch
    name: str
    tuning: Tuning
    """In which the key had that name."""


class Played(NamedTuple):
    """Times are beats."""

    start: float
    end: float
    tone: Tone


class Take(NamedTuple):
    notes: Sequence[Played]
    over: tuple[float, float] | None
    """The beats of the score between which it was played. With none, it keeps its own time."""


class Written(NamedTuple):
    start: Fraction
    end: Fraction
    tone: Tone


def in_time(played: Sequence[Played], grid: Fraction | None, origin: Fraction) -> list[Written]:
    """The grid counts from `origin`."""
    times = written_times([(note.start - origin, note.end - origin) for note in played], grid)
    pairs = zip(played, times, strict=True)
    return [Written(start + origin, end + origin, note.tone) for note, (start, end) in pairs]


def in_own_time(played: Sequence[Played], grid: Fraction | None) -> list[Written]:
    """With nothing to play against, the first note may be as far off the pulse as any other."""

    def misfit(shift: float) -> tuple[float, list[Written]]:
        moved = [Played(start + shift, end + shift, tone) for start, end, tone in played]
        written = in_time(moved, grid, Fraction(0))
        errors = (note.start - float(w.start) for note, w in zip(moved, written, strict=True))
        # Of two readings that fit alike, the one with the plainer rhythm.
        return math.hypot(*errors) + 1e-3 * fmean(w.start.denominator for w in written), written

    return min(map(misfit, (0, -0.02, 0.02, -0.04, 0.04, -0.06, 0.06)), key=lambda t: t[0])[1]


def voices_of(notes: Sequence[Written]) -> list[list[Written]]:
    """From the highest. A key that is struck again ends its earlier note."""
    voices: list[list[Written]] = []
    distinct = {(note.start, note.tone.pitch): note for note in sorted(notes, key=lambda n: n.end)}
    for note in sorted(distinct.values(), key=lambda note: (note.start, -note.tone.pitch.octaves)):
        for voice in voices:
            if voice[-1].tone.pitch == note.tone.pitch and voice[-1].end > note.start:
                voice[-1] = voice[-1]._replace(end=note.start)
        if free := next((voice for voice in voices if voice[-1].end <= note.start), None):
            free.append(note)
        else:
            voices.append([note])
    return sorted(voices, key=lambda voice: -fmean(note.tone.pitch.octaves for note in voice))

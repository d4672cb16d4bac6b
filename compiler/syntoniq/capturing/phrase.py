"""Rounds the timing of a phrase that was played on the keys, and shares its notes among voices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from syntoniq.score.rhythm import written_times
from syntoniq.score.score import DEFAULT_VELOCITY
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Tuning
from syntoniq.writing.seating import chords, highest_first, seat

_LAGS = (0, -0.03, 0.03, -0.06, 0.06, -0.09, 0.09, -0.12, 0.12)
"""The lags behind the beat to try, in beats. People who play along are often 20 to 60 ms early."""
_LAG_WEIGHT = 0.4
_INTRICACY, _FINE = {1: 0, 2: 0.0005, 3: 0.001, 4: 0.001}, 0.006
"""The penalty for a note's start when quantizing, by the division of the beat that it needs.

`_FINE` is the penalty for any division that is not listed.
"""
_OVERHANG = Fraction(1, 4)
"""The share of a bar that is cut from a loop's last note, sooner than add a bar for it."""


class CaptureError(Exception):
    """A phrase cannot be captured. The message tells the musician why."""


class PlayedPitch(NamedTuple):
    pitch: Pitch
    name: str
    tuning: Tuning
    """The tuning that the keyboard was in when the key was played. `name` is a note of it."""
    velocity: int = DEFAULT_VELOCITY
    on_kit: bool = False
    """Whether the keys were playing a kit."""


class Played(NamedTuple):
    """A note as it was played, with its start and end in beats."""

    start: float
    end: float
    tone: PlayedPitch


class Take(NamedTuple):
    notes: Sequence[Played]
    over: tuple[float, float] | None
    """The start and end beats of the part of the score that the player played along with.

    None if the notes keep their own time, and not the score's.
    """


class TimedNote(NamedTuple):
    start: Fraction
    end: Fraction
    tone: PlayedPitch

    @property
    def height(self) -> float:
        return self.tone.pitch.octaves

    @property
    def last_height(self) -> float:
        return self.height


def in_time(played: Sequence[Played], grid: Fraction | None, origin: Fraction) -> list[TimedNote]:
    """Quantizes notes to a grid from `origin`, allowing for a steadily early or late player."""

    def reading(lag: float) -> tuple[float, list[tuple[Fraction, Fraction]]]:
        moved = [(note.start - origin - lag, note.end - origin - lag) for note in played]
        times = written_times(moved, grid)
        return _unlikeliness(
            [start for start, _ in moved], [start for start, _ in times], lag
        ), times

    lags = (lag for lag in _LAGS if abs(lag) < (grid or 1) / 2)
    pairs = zip(played, min(map(reading, lags), key=itemgetter(0))[1], strict=True)
    return [TimedNote(start + origin, end + origin, note.tone) for note, (start, end) in pairs]


def one_pass(
    notes: Sequence[TimedNote], bar: Fraction, beats: int | None
) -> tuple[list[TimedNote], Fraction]:
    """The notes of a loop, and its length: `beats`, or else the fewest bars that hold the phrase.

    If the phrase is longer than `beats`, its last notes are kept.
    """
    first, last = min(note.start for note in notes), max(note.start for note in notes)
    held = max(note.end for note in notes) - first - bar * _OVERHANG
    length = Fraction(beats or bar * max((last - first) // bar + 1, math.ceil(held / bar)))
    kept = [note for note in notes if note.start > last - length]
    end = min(note.start for note in kept) + length
    return [note._replace(end=min(note.end, end)) for note in kept], length


def _unlikeliness(played: list[float], written: list[Fraction], lag: float) -> float:
    """A penalty, in squared beats, for how badly quantized starts fit the played ones.

    Intricate rhythms and a large `lag` add to the penalty.
    """
    errors = sum((at - float(start)) ** 2 for at, start in zip(played, written, strict=True))
    divisions = [start.denominator for start in set(written)]
    is_mixed = any(n % 2 == 0 for n in divisions) and any(n % 3 == 0 for n in divisions)
    intricacy = sum(_INTRICACY.get(n, _FINE) for n in divisions) + _FINE * is_mixed
    return errors + intricacy + _LAG_WEIGHT * lag**2


def voices_of(notes: Sequence[TimedNote]) -> list[list[TimedNote]]:
    """Shares the notes among voices, highest first. A key struck again ends its earlier note."""
    voices: list[list[TimedNote]] = []
    distinct = {(note.start, note.tone.pitch): note for note in sorted(notes, key=lambda n: n.end)}
    for note in chain.from_iterable(chords(distinct.values())):
        for voice in voices:
            if voice[-1].tone.pitch == note.tone.pitch and voice[-1].end > note.start:
                voice[-1] = voice[-1]._replace(end=note.start)
        seat(voices, [note])
    return highest_first(voices)

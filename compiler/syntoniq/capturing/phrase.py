"""A phrase as it was played, and as voices in written time."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from syntoniq.score.rhythm import written_times
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Tuning
from syntoniq.writing.seating import chords, highest_first, seat

_LAGS = (0, -0.03, 0.03, -0.06, 0.06, -0.09, 0.09, -0.12, 0.12)
"""In beats. People who play along are commonly 20 to 60 ms early."""
_LAG_WEIGHT = 0.4
_INTRICACY, _FINE = {1: 0, 2: 0.0005, 3: 0.001, 4: 0.001}, 0.006
"""What a note costs, by the division of the beat that it needs."""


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


class TimedNote(NamedTuple):
    start: Fraction
    end: Fraction
    tone: Tone

    @property
    def height(self) -> float:
        return self.tone.pitch.octaves

    @property
    def last_height(self) -> float:
        return self.height


def in_time(played: Sequence[Played], grid: Fraction | None, origin: Fraction) -> list[TimedNote]:
    """The grid counts from `origin`. The player may be steadily ahead of the beat, or behind it."""

    def reading(lag: float) -> tuple[float, list[tuple[Fraction, Fraction]]]:
        moved = [(note.start - origin - lag, note.end - origin - lag) for note in played]
        times = written_times(moved, grid)
        return _unlikeliness(
            [start for start, _ in moved], [start for start, _ in times], lag
        ), times

    lags = (lag for lag in _LAGS if abs(lag) < (grid or 1) / 2)
    pairs = zip(played, min(map(reading, lags), key=itemgetter(0))[1], strict=True)
    return [TimedNote(start + origin, end + origin, note.tone) for note, (start, end) in pairs]


def _unlikeliness(played: list[float], written: list[Fraction], lag: float) -> float:
    """In squared beats. Of two readings that fit alike, the plainer rhythm is the likelier."""
    errors = sum((at - float(start)) ** 2 for at, start in zip(played, written, strict=True))
    divisions = [start.denominator for start in set(written)]
    is_mixed = any(n % 2 == 0 for n in divisions) and any(n % 3 == 0 for n in divisions)
    intricacy = sum(_INTRICACY.get(n, _FINE) for n in divisions) + _FINE * is_mixed
    return errors + intricacy + _LAG_WEIGHT * lag**2


def voices_of(notes: Sequence[TimedNote]) -> list[list[TimedNote]]:
    """Seats the notes in voices, from the highest. A key struck again ends its earlier note."""
    voices: list[list[TimedNote]] = []
    distinct = {(note.start, note.tone.pitch): note for note in sorted(notes, key=lambda n: n.end)}
    for note in chain.from_iterable(chords(distinct.values())):
        for voice in voices:
            if voice[-1].tone.pitch == note.tone.pitch and voice[-1].end > note.start:
                voice[-1] = voice[-1]._replace(end=note.start)
        seat(voices, [note])
    return highest_first(voices)

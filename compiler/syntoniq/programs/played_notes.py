"""Collects the notes that a Tonedef or step-sequence program plays, and makes a 12-EDO Score."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

from syntoniq.programs.budget import BITS, Exact
from syntoniq.programs.mistakes import Mistake
from syntoniq.score.score import Mark, Note, NoteAttributes, Score, Segment, Tempo, TuningChange
from syntoniq.text import limits
from syntoniq.text.source import NOWHERE, Source, Span
from syntoniq.tuning.built_in_scales import DEFAULT_SCALE, built_in_scale
from syntoniq.tuning.pitch import MIDDLE_C, OCTAVE, Pitch
from syntoniq.tuning.scale import Tuning

GRAINS = 2**8 * 3**3 * 5**2 * 7 * 11 * 13
"""The number of grains in a beat. A grain is the unit in which programs count time.

The number has many factors, so that the usual note lengths are ints.
"""
LONGEST = limits.LITERAL * GRAINS
PART = "main"
BPM = 120

_MIDDLE_C_KEY = 60
_KEY_OF_1_HZ = _MIDDLE_C_KEY - 12 * MIDDLE_C.octaves
LOWEST_KEY = math.ceil(_KEY_OF_1_HZ - 12 * limits.OCTAVES)
HIGHEST_KEY = math.floor(_KEY_OF_1_HZ + 12 * limits.OCTAVES)
OUT_OF_RANGE = f"a pitch is outside the range 2^-{limits.OCTAVES} to 2^{limits.OCTAVES} Hz"
TOO_LONG = f"the music is longer than {limits.LITERAL:,} beats"

Played = tuple[Exact, Exact, int, Exact, int, Span]
"""A note that a program played: its start, end, voice number, MIDI key, velocity and span."""


class VoiceNumbers:
    """Gives each new note the lowest voice number that is not in use.

    An edit to the program then renumbers only the notes near the edit.
    """

    def __init__(self) -> None:
        self._free: list[int] = []
        self._count = 0

    def take(self) -> int:
        if self._free:
            return heapq.heappop(self._free)
        self._count += 1
        return self._count - 1

    def release(self, number: int) -> None:
        heapq.heappush(self._free, number)


@dataclass
class PlayedNotes:
    """The notes, marks and tempos that a program played, timed in grains.

    Marks and tempos are in time order, and notes in any.
    """

    notes: list[Played] = field(default_factory=list)
    marks: list[tuple[Exact, str, Span]] = field(default_factory=list)
    tempos: list[tuple[Exact, Exact, Span]] = field(default_factory=list)
    length: Exact = 0
    period_start: Exact | None = None

    def into_score(self, source: Source, name_of_key: Callable[[Exact], str]) -> Score:
        """Build the Score. This empties `notes`, so that a large piece is never in memory twice."""
        per_beat = self._ticks_per_beat()

        def tick(time: Exact) -> int:
            return time.numerator * per_beat // (time.denominator * GRAINS)

        @cache
        def spelled(key: Exact) -> tuple[Pitch, str]:
            return MIDDLE_C * OCTAVE ** Fraction(key - _MIDDLE_C_KEY, 12), name_of_key(key)

        notes, attributes = [], cache(NoteAttributes)
        self.notes.sort(key=lambda note: (tick(note[0]), note[2]), reverse=True)
        while self.notes:
            start, end, number, key, velocity, span = self.notes.pop()
            pitch, name = spelled(key)
            segment = Segment(tick(start), tick(end), pitch, None, span, name)
            notes.append(Note(*segment[:2], PART, number, attributes(velocity), (segment,)))
        tempos = [Tempo(tick(time), Fraction(bpm), None, span) for time, bpm, span in self.tempos]
        if not tempos or tempos[0].start:
            tempos.insert(0, Tempo(0, Fraction(BPM), None, NOWHERE))
        return Score(
            source,
            per_beat,
            tick(self.length),
            notes=tuple(notes),
            tempos=tuple(tempos),
            marks=tuple(Mark(tick(time), label, span) for time, label, span in self.marks),
            tunings=(TuningChange(0, None, Tuning(DEFAULT_SCALE, MIDDLE_C)),),
            period_start=None if self.period_start is None else tick(self.period_start),
            scales={DEFAULT_SCALE: built_in_scale(DEFAULT_SCALE)},
        )

    def _ticks_per_beat(self) -> int:
        """Return the fewest ticks in a beat that put every time on a whole tick."""
        per_beat = 1
        for time, span in self._times():
            per_time = time.denominator * GRAINS
            if time.numerator * per_beat % per_time:
                per_beat = math.lcm(per_beat, per_time // math.gcd(time.numerator, per_time))
                if per_beat.bit_length() > BITS:
                    message = "the lengths up to here divide the beat too finely to be kept exact"
                    raise Mistake("limit", span, message)
        return per_beat

    def _times(self) -> Iterator[tuple[Exact, Span]]:
        for start, end, _, _, _, span in self.notes:
            yield start, span
            yield end, span
        for time, _, span in (*self.marks, *self.tempos):
            yield time, span
        yield self.length, NOWHERE
        yield self.period_start or 0, NOWHERE

"""A Score's time as a MIDI file counts it: ticks, and steady tempos in whole microseconds."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

from syntoniq.export import ExportError
from syntoniq.export.tempo_ramps import slowest, steps, stretches
from syntoniq.score.score import Score
from syntoniq.score.tempo import TempoMap

_MOST_TICKS = 0x7FFF
_USUAL_TICKS = 960
_LONGEST_QUARTER = 16.0
"""The longest quarter note in seconds, since a MIDI tempo has 24 bits of microseconds."""
_MOST_QUARTERS = 2**24
_ERROR = 1e-4
"""The most seconds by which a tempo ramp, written as steps of steady tempo, may be off."""
_STEADY_QUARTERS = 512
"""The most quarter notes to let pass before correcting for the rounding of a MIDI tempo.

Over this many, the rounding adds up to at most a quarter of a millisecond.
"""


class MidiTime:
    def __init__(self, score: Score) -> None:
        self.tempo: TempoMap = TempoMap(score)
        self._score_ticks: int = score.ticks_per_beat
        self._stretches = list(stretches(self.tempo, score.length / score.ticks_per_beat))
        self.slowest = slowest(self._stretches)
        too_long = 60 / self.slowest / _LONGEST_QUARTER
        self.quarters_per_beat: int = 2 ** max(0, math.ceil(math.log2(too_long)))
        """The quarter notes in a beat: 1, unless a beat outlasts MIDI's longest quarter."""
        if self.quarters_per_beat * score.length > _MOST_QUARTERS * score.ticks_per_beat:
            raise ExportError("the piece is too long, or its tempo too slow, for a MIDI file")
        self.ticks_per_quarter = _resolution(score.ticks_per_beat)
        self._per_beat: int = self.ticks_per_quarter * self.quarters_per_beat

    def tick(self, score_tick: int) -> int:
        return (2 * score_tick * self._per_beat + self._score_ticks) // (2 * self._score_ticks)

    def tick_at(self, seconds: float) -> int:
        return round(self.tempo.beat(seconds) * self._per_beat)

    def seconds(self, tick: int) -> float:
        return self.tempo.seconds(tick / self._per_beat)

    def tempos(self) -> Iterator[tuple[int, int]]:
        """Yield each tempo change as its MIDI tick and its microseconds per quarter note.

        A tempo is adjusted where earlier rounding would otherwise make the time drift.
        """
        elapsed, last = 0.0, None
        for start, end in pairwise(sorted(self._changes())):
            quarters = (end - start) / self.ticks_per_quarter
            due = self.seconds(end) * 1e6 - elapsed
            bpm = self.tempo.bpm((start + end) / 2 / self._per_beat)
            micros = round(60e6 / bpm / self.quarters_per_beat)
            if abs(micros * quarters - due) > _ERROR * 1e6:
                micros = round(due / quarters)
            micros = min(max(micros, 1), 0xFFFFFF)
            if micros != last:
                yield start, micros
            elapsed, last = elapsed + micros * quarters, micros

    def _changes(self) -> set[int]:
        ticks = {0}
        for stretch, end in self._stretches:
            # A steady step that spans a change of tempo by r strays by 7.5 r² / slope seconds.
            ratio = math.sqrt(_ERROR * abs(stretch.slope) / 7.5)
            marks = [round(beat * self._per_beat) for beat in steps(stretch, end, ratio)]
            ticks.update(marks)
            ticks.update(range(marks[0], marks[-1], _STEADY_QUARTERS * self.ticks_per_quarter))
        return ticks if len(ticks) > 1 else {0, 1}


def _resolution(ticks_per_beat: int) -> int:
    """Choose the ticks in a quarter note: enough for every tuplet, or else the most possible."""
    if (usual := math.lcm(ticks_per_beat, _USUAL_TICKS)) <= _MOST_TICKS:
        return usual
    step = ticks_per_beat if ticks_per_beat <= _MOST_TICKS else _USUAL_TICKS
    return _MOST_TICKS // step * step

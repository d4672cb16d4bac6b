"""The one map between beats and seconds, for live playing and every export."""

from __future__ import annotations

import math
from bisect import bisect_right
from typing import NamedTuple

from syntoniq.score.score import DEFAULT_BPM, Score


class Stretch(NamedTuple):
    """A stretch of the tempo map in which the tempo is steady or changes evenly.

    The tempo is `bpm` at `beat`, and changes by `slope` with each beat.
    """

    beat: float
    seconds: float
    bpm: float
    slope: float

    def seconds_at(self, beat: float) -> float:
        beats = beat - self.beat
        if not self.slope:
            return self.seconds + beats * 60 / self.bpm
        return self.seconds + 60 / self.slope * math.log1p(self.slope * beats / self.bpm)

    def beat_at(self, seconds: float) -> float:
        minutes = (seconds - self.seconds) / 60
        if not self.slope:
            return self.beat + minutes * self.bpm
        return self.beat + self.bpm * math.expm1(self.slope * minutes) / self.slope


class TempoMap:
    """Converts between beats and seconds. A ramp is linear in bpm over beats."""

    def __init__(self, score: Score) -> None:
        changes = {0: (float(DEFAULT_BPM), 0.0)}
        ramp_end = 0
        for tempo in score.tempos:
            if ramp_end > tempo.start:
                del changes[ramp_end]
            ramp_end, end_bpm = tempo.ramp or (tempo.start, tempo.bpm)
            beats = score.beat(ramp_end - tempo.start)
            slope = float((end_bpm - tempo.bpm) / beats) if beats else 0.0
            changes[tempo.start] = (float(tempo.bpm), slope)
            changes[ramp_end] = (float(end_bpm), 0.0)
        self.stretches: list[Stretch] = []
        for tick, (bpm, slope) in sorted(changes.items()):
            beat = tick / score.ticks_per_beat
            seconds = self.stretches[-1].seconds_at(beat) if self.stretches else 0.0
            self.stretches.append(Stretch(beat, seconds, bpm, slope))
        self._beats = [stretch.beat for stretch in self.stretches]
        self._seconds = [stretch.seconds for stretch in self.stretches]

    def seconds(self, beat: float) -> float:
        return self._stretch(beat).seconds_at(beat)

    def beat(self, seconds: float) -> float:
        return self.stretches[max(0, bisect_right(self._seconds, seconds) - 1)].beat_at(seconds)

    def bpm(self, beat: float) -> float:
        stretch = self._stretch(beat)
        return stretch.bpm + stretch.slope * (beat - stretch.beat)

    def _stretch(self, beat: float) -> Stretch:
        return self.stretches[max(0, bisect_right(self._beats, beat) - 1)]

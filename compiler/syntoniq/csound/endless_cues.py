"""The cues of a score with no end, which are worked out a few beats at a time as they are read."""

from __future__ import annotations

import math
import pickle
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from syntoniq.csound.cue_sheet import Cue, CueSheet, cue_sheet
from syntoniq.excerpts import excerpt
from syntoniq.score.score import Score
from syntoniq.score.tempo import TempoMap
from syntoniq.text.source import Source

_KEPT_WINDOWS = 4
_SEARCHED_WINDOWS = 16
"""How many windows ahead a voice's next note is looked for."""


class EndlessCues:
    """Answers as `Cues` does, for any time. The lanes are those of the score's own cue sheet."""

    def __init__(self, score: Score, highest_hz: float) -> None:
        written = _stripped(score.as_written or score)
        assert written.endless
        tuned = replace(_stripped(score), as_written=written) if score.as_written else written
        self._packed = pickle.dumps(tuned)
        """The score as bytes, which only a process that reads cues spends the time to open."""
        self._highest_hz, self._tempo = highest_hz, TempoMap(written)
        self._per_beat, self._ticks = written.ticks_per_beat, written.endless.window
        self._windows: dict[int, CueSheet] = {}
        self.start = written.beat(written.endless.start)
        """The beat from which only the loops play."""

    @property
    def written(self) -> Score:
        """The score before any tempering, with its loops and without its notes."""
        return self._score.as_written or self._score

    @cached_property
    def _score(self) -> Score:
        score: Score = pickle.loads(self._packed)
        return score

    def sheet(self, first_beat: float, last_beat: float) -> CueSheet:
        """A sheet with the notes that sound between two beats, and perhaps a few more."""
        first, last = math.floor(first_beat * self._per_beat), math.ceil(last_beat * self._per_beat)
        return cue_sheet(excerpt(self._score, first, last), self._highest_hz)

    def sheet_at(self, seconds: float) -> CueSheet:
        """The sheet that the cues at that time come from."""
        return self._window(self._index(seconds))

    def between(self, start: float, end: float) -> Iterator[Cue]:
        index = self._index(start)
        while start < end:
            until = min(end, self._start_of(index + 1))
            yield from self._window(index).cues.between(start, until)
            index, start = index + 1, until

    def last_before(self, lane: int, seconds: float) -> Cue | None:
        """A lane's last cue before a time. A note that has ended by then may count as none."""
        return self.sheet_at(seconds).cues.last_before(lane, seconds)

    def first_from(self, lane: int, seconds: float) -> Cue | None:
        first = self._index(seconds)
        for index in range(first, first + _SEARCHED_WINDOWS):
            cue = self._window(index).cues.first_from(lane, max(seconds, self._start_of(index)))
            if cue and cue.start < self._start_of(index + 1):
                return cue
        return None

    def _window(self, index: int) -> CueSheet:
        if not (sheet := self._windows.get(index)):
            stretch = excerpt(self._score, index * self._ticks, (index + 1) * self._ticks)
            sheet = cue_sheet(stretch, self._highest_hz)
            # A new dict, since another thread may be reading the old one.
            self._windows = dict([*self._windows.items(), (index, sheet)][-_KEPT_WINDOWS:])
        return sheet

    def _start_of(self, index: int) -> float:
        return self._tempo.seconds(index * self._ticks / self._per_beat)

    def _index(self, seconds: float) -> int:
        index = math.floor(self._tempo.beat(seconds) * self._per_beat / self._ticks)
        return index + (self._start_of(index + 1) <= seconds) - (self._start_of(index) > seconds)


def _stripped(score: Score) -> Score:
    """The score without what no excerpt needs, so that it passes quickly between processes."""
    source = Source(score.source.path, "")
    return replace(score, source=source, notes=(), scales={}, layouts=(), as_written=None)

"""One version of a score, with the look-ups of marks, bars and beats that the transport needs."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice, takewhile
from typing import NamedTuple

from syntoniq.csound.cue_sheet import Cues, CueSheet, cue_sheet
from syntoniq.csound.endless_cues import EndlessCues
from syntoniq.score.bars import Bars, Meter, meter_from
from syntoniq.score.score import Score
from syntoniq.text import limits

_ROUNDING_BEATS = 1e-6


class PlacedMark(NamedTuple):
    label: str
    occurrence: int
    """Which mark of this label it is, from 0. A repeat copies the marks inside it."""
    tick: int
    position: float


@dataclass(frozen=True)
class Piece:
    path: str
    version: int
    sheet: CueSheet
    marks: tuple[PlacedMark, ...]
    meters: tuple[Meter, ...]
    ticks_per_beat: int
    beats: Fraction
    """The piece's length. An endless one has more beats than anyone will hear."""
    period_start: Fraction | None
    """The beat from which endless music repeats itself."""
    endless: EndlessCues | None = None
    """The cues of a score whose loops never end. `sheet` then has only a sample of its notes."""

    @classmethod
    def of(cls, score: Score, version: int, highest_hz: float = math.inf) -> Piece:
        sheet = cue_sheet(score, highest_hz)
        seen: Counter[str] = Counter()
        marks = []
        for tick, label, *_ in score.marks:
            position = sheet.tempo.seconds(tick / score.ticks_per_beat)
            marks.append(PlacedMark(label, seen[label], tick, position))
            seen[label] += 1
        return cls(
            str(score.source.path),
            version,
            sheet,
            tuple(marks),
            score.meters,
            score.ticks_per_beat,
            Fraction(limits.LITERAL) if score.endless else score.beat(score.length),
            None if score.period_start is None else score.beat(score.period_start),
            EndlessCues(score, highest_hz) if score.endless else None,
        )

    @property
    def cues(self) -> Cues | EndlessCues:
        return self.endless or self.sheet.cues

    def sheet_at(self, position: float) -> CueSheet:
        """The sheet that has the cues at a position, and their spellings."""
        return self.endless.sheet_at(position) if self.endless else self.sheet

    def sheet_between(self, first_beat: float, last_beat: float) -> CueSheet:
        """A sheet with at least the notes that sound between two beats."""
        return self.endless.sheet(first_beat, last_beat) if self.endless else self.sheet

    @cached_property
    def end(self) -> float:
        return self.position(self.beats)

    @property
    def bars(self) -> Bars:
        return Bars(self.meters, self.beats)

    def position(self, beat: Fraction | int) -> float:
        """The seconds from the top to a beat, exactly as the cues on that beat have them."""
        return self.sheet.tempo.seconds(float(beat))

    def beat(self, position: float) -> float:
        return self.sheet.tempo.beat(position)

    def exact_beat(self, position: float) -> Fraction:
        """The beat at a position, without the rounding that seconds have."""
        return Fraction(self.beat(position)).limit_denominator(10**6)

    def beat_of(self, mark: PlacedMark | None) -> Fraction:
        """The beat of a mark, or 0 for None."""
        return Fraction(mark.tick if mark else 0, self.ticks_per_beat)

    def find(self, label: str, occurrence: int = 0) -> PlacedMark | None:
        return self._named.get((label, occurrence))

    def marks_at(self, position: float) -> tuple[PlacedMark, ...]:
        first = bisect_left(self.marks, position, key=_position)
        return self.marks[first : bisect_right(self.marks, position, key=_position)]

    def last_mark(self, position: float) -> PlacedMark | None:
        """The last mark at or before a position."""
        index = bisect_right(self.marks, position, key=_position)
        return self.marks[index - 1] if index else None

    def marks_after(self, position: float) -> Iterator[PlacedMark]:
        first = bisect_right(self.marks, position, key=_position)
        return (self.marks[index] for index in range(first, len(self.marks)))

    def next_beat(self, position: float, origin: Fraction) -> Fraction:
        """The first beat past a position that is a whole number of beats from `origin`."""
        beat = origin + math.floor(self.beat(position) - origin)
        for _ in range(2):
            if self.position(beat) <= position:
                beat += 1
        return beat

    def next_bar(self, position: float) -> Fraction:
        """The beat of the first bar line past a position. With no meter, a bar is four beats."""
        beat = Fraction(max(self.beat(position) - _ROUNDING_BEATS, 0))
        origin = self.beat_of(self.last_mark(position))
        if self.endless and self.position(self.endless.start) <= position:
            origin = self.endless.start
        while self.position(beat) <= position:
            meter = meter_from(self.meters, beat)
            length, elapsed = (meter[1], meter.elapsed) if meter else (4, (beat - origin) % 4)
            changes = (meter.downbeat for meter in self.meters if meter.downbeat > beat)
            beat = min([beat + length - elapsed, *islice(changes, 1)])
        return beat

    def bar(self, beat: float) -> int | None:
        """The number of the bar that holds a beat, which may be 0. None with no time signature."""
        return self.bars.number_at(beat)

    def start_of_bar(self, bar: int) -> Fraction | None:
        """The beat at which the first bar of this number starts."""
        return next((start for start, _ in self.bars.numbered(bar)), None)

    def start_of_beat(self, position: float) -> float:
        """The position at which the present beat began, or the last mark's if that is later."""
        beats = takewhile(
            lambda at: at <= position,
            (self.position(beat) for beat, _ in self.bars.pulses(self.beat(position))),
        )
        return max([self.position(self.beat_of(self.last_mark(position))), *beats])

    def pulses(self, start: float, end: float) -> Iterator[tuple[float, bool]]:
        """The position of each beat in a window, and whether it begins a bar."""
        for beat, accent in self.bars.pulses(self.beat(start)):
            if (position := self.position(beat)) >= end:
                return
            if position >= start:
                yield position, accent

    def divisions(self, start: float, end: float, to_a_beat: int) -> Iterator[tuple[float, int]]:
        """Split each beat into `to_a_beat` steps, and yield those from `start` up to `end`.

        Each step is given as its position and its number, counted from the top of the piece.
        """
        number = math.floor(self.beat(start) * to_a_beat)
        while (position := self.sheet.tempo.seconds(number / to_a_beat)) < end:
            if position >= start:
                yield position, number
            number += 1

    @cached_property
    def _named(self) -> dict[tuple[str, int], PlacedMark]:
        return {(mark.label, mark.occurrence): mark for mark in self.marks}


def _position(mark: PlacedMark) -> float:
    return mark.position

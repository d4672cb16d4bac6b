"""The one translation from a Score to what Csound is told, live or in a file.

A template's contract has a channel for each voice's frequency and each part's level. Each
channel is a lane here, and a cue sets a lane or moves it exponentially. Cues are stored as
columns of machine numbers, so that a sheet of any size passes between processes at once.
"""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from syntoniq.diagnostics import Diagnostic, Place
from syntoniq.pitch import Pitch
from syntoniq.score import Instrument, Note, Score
from syntoniq.tempo import TempoMap

DEFAULT_LEVEL = 0.5


class Lane(NamedTuple):
    part: str
    number: int | None
    """The voice's note number, or None for the part's level."""
    slot: int = 0
    """The template's number for the voice, counted for each instrument."""


class Part(NamedTuple):
    number: int
    """The template's number for the part."""
    instrument: Instrument
    polyphony: int
    """The template's `notes`: how many distinct note numbers play on that instrument."""


class Cue(NamedTuple):
    lane: int
    beat: float
    end_beat: float
    start: float
    end: float
    """`start` and `end` are seconds at the written tempo."""
    value: float
    """Hz, or a level from 0 to 1."""
    target: float
    """Where a glide or hairpin ends; 0 for a steady value."""
    velocity: float
    """From 0 to 1."""
    strikes: float
    """1 on the first cue of a note, else 0."""
    note_end_beat: float
    note_end: float

    def value_at(self, seconds: float) -> float:
        if not self.target or seconds <= self.start:
            return self.value
        if seconds >= self.end:
            return self.target
        progress = (seconds - self.start) / (self.end - self.start)
        return float(self.value * (self.target / self.value) ** progress)


class Cues:
    """Cues in time order."""

    def __init__(self, lanes: int, lane_column: Iterable[int], *columns: Iterable[float]) -> None:
        self.lane = array("I", lane_column)
        self.columns = [array("d", column) for column in columns]
        """One for each field of `Cue` after `lane`."""
        self._starts = self.columns[Cue._fields.index("start") - 1]
        self._rows_of_lane = [array("I") for _ in range(lanes)]
        for row, lane in enumerate(self.lane):
            self._rows_of_lane[lane].append(row)

    def __iter__(self) -> Iterator[Cue]:
        return self._rows(0, len(self.lane))

    def between(self, start: float, end: float) -> Iterator[Cue]:
        """Those that start from `start` up to but not at `end`, in seconds."""
        return self._rows(bisect_left(self._starts, start), bisect_left(self._starts, end))

    def last_before(self, lane: int, seconds: float) -> Cue | None:
        rows = self._rows_of_lane[lane]
        index = bisect_left(rows, seconds, key=self._starts.__getitem__)
        return next(self._rows(rows[index - 1], rows[index - 1] + 1)) if index else None

    def _rows(self, first: int, last: int) -> Iterator[Cue]:
        columns = (column[first:last] for column in self.columns)
        return map(Cue._make, zip(self.lane[first:last], *columns, strict=True))


@dataclass(frozen=True)
class CueSheet:
    parts: dict[str, Part]
    lanes: tuple[Lane, ...]
    cues: Cues
    tempo: TempoMap
    incomplete: bool
    """Whether notes were left out."""


def cue_sheet(score: Score, highest_hz: float = float("inf")) -> CueSheet:
    """Notes that reach `highest_hz` are left out; `too_high` has the warnings for them."""
    parts, lanes = _cast(score)
    lane_of = {(lane.part, lane.number): index for index, lane in enumerate(lanes)}
    hz = _Frequencies()
    # start, lane, end, value, target, velocity, strikes, note's end
    rows: list[tuple[int, int, int, float, float, float, int, int]] = []
    for start, part, level, ramp, *_ in score.dynamics:
        if (lane := lane_of.get((part, None))) is None:
            continue
        if ramp is None or ramp[0] == start:
            rows.append((start, lane, start, level / 127, 0, 0, 0, start))
            continue
        # An exponential ramp cannot touch zero.
        end, end_level = ramp
        rows.append((start, lane, end, max(level, 1) / 127, max(end_level, 1) / 127, 0, 0, end))
        if end_level == 0:
            rows.append((end, lane, end, 0, 0, 0, 0, end))
    for _, note_end, part, number, velocity, segments, _ in score.notes:
        lane, strikes, highest = lane_of[part, number], 1, 0.0
        for start, end, pitch, glide_to, _, _ in segments:
            value, target = hz[pitch], hz[glide_to] if glide_to else 0
            rows.append((start, lane, end, value, target, velocity / 127, strikes, note_end))
            strikes = 0
            if value >= highest_hz or target >= highest_hz:
                highest = highest_hz
        if highest:
            del rows[-len(segments) :]
    rows.sort(key=lambda row: row[0])
    starts, lane_column, ends, *values, note_ends = zip(*rows, strict=True) if rows else [()] * 8
    tempo, per_beat = TempoMap(score), score.ticks_per_beat
    beats = [[tick / per_beat for tick in ticks] for ticks in (starts, ends, note_ends)]
    seconds_of = tempo.all_seconds(beats[0] + beats[1]).__getitem__
    seconds = [list(map(seconds_of, column)) for column in beats]
    cues = Cues(len(lanes), lane_column, *beats[:2], *seconds[:2], *values, beats[2], seconds[2])
    return CueSheet(parts, lanes, cues, tempo, any(f >= highest_hz for f in hz.values()))


def too_high(score: Score, highest_hz: float) -> list[Diagnostic]:
    """A warning for each written note that `cue_sheet` leaves out."""
    hz = _Frequencies()
    found = {
        segment.span: top
        for note in score.notes
        for segment in note.segments
        if (top := max(hz[segment.pitch], hz[segment.glide_to or segment.pitch])) >= highest_hz
    }
    return [
        Diagnostic(
            "warning",
            "too-high",
            f"this note is skipped: {top:.0f} Hz cannot sound at a rate of {2 * highest_hz:.0f} Hz",
            Place.at(score.source, span),
        )
        for span, top in list(found.items())[:20]
    ]


class _Frequencies(dict[Pitch, float]):
    def __missing__(self, pitch: Pitch) -> float:
        hz = self[pitch] = float(pitch)
        return hz


def _cast(score: Score) -> tuple[dict[str, Part], tuple[Lane, ...]]:
    """Number the parts and voices in order of their first notes."""
    voices = list(dict.fromkeys(map(_voice, score.notes)))
    default = score.csound_instruments.get(None, 1)
    instrument_of = {part: score.csound_instruments.get(part, default) for part, _ in voices}
    polyphony = Counter(i for i, _ in {(instrument_of[part], number) for part, number in voices})
    parts = {
        name: Part(number, instrument, polyphony[instrument])
        for number, (name, instrument) in enumerate(instrument_of.items(), 1)
    }
    lanes = [Lane(name, None) for name in parts]
    slots: Counter[Instrument] = Counter()
    for part, number in voices:
        slots[instrument_of[part]] += 1
        lanes.append(Lane(part, number, slots[instrument_of[part]]))
    return parts, tuple(lanes)


def _voice(note: Note) -> tuple[str, int]:
    return note.part, note.number

"""Turns a voice's notes into MIDI key presses, with bends or tuning changes for their pitches."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from syntoniq.export.midi_tempo import MidiTime
from syntoniq.midi.encode import bend, note_off, note_on
from syntoniq.midi.mts import tuning_change
from syntoniq.midi.spec import MPE_BEND_RANGE, MidiTuning
from syntoniq.score.score import Note, Score
from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniq.text.source import Span
from syntoniq.tuning.pitch import Pitch

Message = tuple[int, bytes]
"""A MIDI message: its tick and its bytes."""
Point = tuple[int, float]
"""A point on a curve: a tick, and either a level or a pitch in MIDI semitones."""

_KEY_0 = math.log2(440) - 69 / 12
_GLIDE_STEP = 0.02
_STEPS_A_SECOND = 50
_MOST_WARNINGS = 20


class KeyPress(NamedTuple):
    """A key that is held from one tick to another."""

    note: Note
    key: int
    start: int
    end: int
    pitches: list[Point]
    """The pitches that the key is tuned to. A drum has none."""

    def messages(self, channel: int, tuning: MidiTuning) -> list[Message]:
        note, key, start, end, pitches = self
        mpe = tuning == "mpe"
        tunings = [
            (max(tick, start), bend(channel, to - key) if mpe else tuning_change(key, to))
            for tick, to in pitches
        ]
        on, off = note_on(channel, key, note.velocity), note_off(channel, key, 64)
        return [*tunings[:1], (start, on), *tunings[1:], (end, off)]


def playable(score: Score, tuning: MidiTuning) -> tuple[list[Note], list[Diagnostic]]:
    """Return the notes that lie within MIDI's range, and warnings for those that are skipped."""
    notes: list[Note] = []
    skipped: dict[Span, None] = {}
    lowest, highest = (-MPE_BEND_RANGE, 127 + MPE_BEND_RANGE) if tuning == "mpe" else (-1e-6, 128)
    for note in score.notes:
        keys = [_semitones(p) for s in note.segments for p in (s.pitch, s.glide_to) if p]
        low, high = min(keys), max(keys)
        if lowest <= low < 127.5 and -0.5 < high <= highest:
            notes.append(note)
        else:
            skipped[note.segments[0].span] = None
    message = "this note is skipped: it goes outside MIDI's range, 8 Hz to 12.9 kHz"
    places = [Place.at(score.source, span) for span in list(skipped)[:_MOST_WARNINGS]]
    return notes, [Diagnostic("warning", "midi-range", message, place) for place in places]


def key_presses(notes: Iterable[Note], time: MidiTime, tuning: MidiTuning) -> list[KeyPress]:
    """Turn one voice's notes into key presses. Under MTS, `part_channels` picks the keys later."""
    presses: list[KeyPress] = []
    free = 0
    for note in notes:
        contour = _contour(note, time)
        keys = list(_keys(contour)) if tuning == "mpe" else [(0, contour)]
        ends = [*(points[0][0] for _, points in keys[1:]), time.tick(note.end)]
        for (key, points), end in zip(keys, ends, strict=True):
            # A note shorter than a tick still gets one, which may delay the next by as much.
            start = max(points[0][0], free)
            free = max(end, start + 1)
            presses.append(KeyPress(note, key, start, free, points))
    return presses


def drum_hits(notes: Iterable[Note], time: MidiTime) -> Iterator[KeyPress]:
    for note in notes:
        start, key = time.tick(note.start), round(_semitones(note.segments[0].pitch))
        yield KeyPress(note, min(max(key, 0), 127), start, max(time.tick(note.end), start + 1), [])


def gradual(
    time: MidiTime, start: int, end: int, first: float, last: float, step: float
) -> Iterator[Point]:
    """Yield the points of a linear change from `first` at tick `start` to `last` at tick `end`.

    The values are about `step` apart, or further if the time is short. The point at `start` is not
    yielded.
    """
    begin = time.seconds(start)
    seconds = time.seconds(end) - begin
    count = math.ceil(min(abs(last - first) / step, seconds * _STEPS_A_SECOND, end - start))
    for number in range(1, count):
        share = number / count
        yield time.tick_at(begin + seconds * share), first + (last - first) * share
    yield end, last


def _contour(note: Note, time: MidiTime) -> list[Point]:
    points: list[Point] = []
    for segment in note.segments:
        start, pitch = time.tick(segment.start), _semitones(segment.pitch)
        if not points or points[-1][1] != pitch:
            points.append((start, pitch))
        if segment.glide_to:
            end, target = time.tick(segment.end), _semitones(segment.glide_to)
            points += gradual(time, start, end, pitch, target, _GLIDE_STEP)
    return points


def _keys(points: list[Point]) -> Iterator[tuple[int, list[Point]]]:
    """Split a pitch curve into as few runs as possible that each fit one key's bend range.

    Yields each run with its MIDI key, which is as near to the run's first pitch as it can be.
    """
    first, lowest, highest = 0, 0, 127
    for index, (_, pitch) in enumerate(points):
        if highest - MPE_BEND_RANGE <= pitch <= lowest + MPE_BEND_RANGE:
            continue
        low = max(math.ceil(pitch - MPE_BEND_RANGE - 1e-6), 0)
        high = min(math.floor(pitch + MPE_BEND_RANGE + 1e-6), 127)
        if low > highest or high < lowest:
            yield min(max(round(points[first][1]), lowest), highest), points[first:index]
            first, lowest, highest = index, low, high
        lowest, highest = max(lowest, low), min(highest, high)
    yield min(max(round(points[first][1]), lowest), highest), points[first:]


def _semitones(pitch: Pitch) -> float:
    return 12 * (pitch.octaves - _KEY_0)

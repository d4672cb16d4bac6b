"""A score's chords: one for each change of the sounding notes."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from syntoniq.intonation.reading import Reading, Sounding, read_chord
from syntoniq.score.score import Note, Score, Segment, name_in
from syntoniq.score.score_tunings import ScoreTunings


class Chord(NamedTuple):
    start: Fraction
    end: Fraction
    """The beat at which the chord ends. `start` is a beat too."""
    reading: Reading
    written: list[Segment]
    """The written note (its place in the text, and its pitch) for each of `reading.notes`."""


def chords_of(score: Score) -> Iterator[Chord]:
    """The score's chords in order, as they sound. Drums are in none, nor is a gliding note."""
    written, drums = score.as_written or score, score.drums
    starting: dict[int, list[tuple[Segment, Note]]] = defaultdict(list)
    for plain, tuned in zip(written.notes, score.notes, strict=True):
        for segment in () if plain.part in drums else _steady(plain):
            starting[segment.start].append((segment, tuned))
            starting.setdefault(segment.end, [])
    tunings, finer = ScoreTunings.of(score), score.ticks_per_beat // written.ticks_per_beat
    sounding: list[tuple[Segment, Note]] = []
    for tick, following in pairwise(sorted(starting)):
        sounding = [pair for pair in sounding if pair[0].end > tick] + starting[tick]
        if not sounding:
            continue
        middle = (tick + following) * finer / 2  # which no glide of a held note reaches
        found = []
        for segment, note in sounding:
            now = note.segments[bisect_right(note.segments, middle, key=lambda s: s.start) - 1]
            found.append((Sounding(name_in(segment.text), now.pitch, note.part), segment))
        found.sort(key=lambda pair: pair[0].pitch.octaves)
        own = tunings.scale_at(tick / written.ticks_per_beat, found[0][0].part)
        reading = read_chord([note for note, _ in found], score.concert_a, own)
        yield Chord(written.beat(tick), written.beat(following), reading, [s for _, s in found])


def _steady(note: Note) -> list[Segment]:
    """The segments of a note that do not glide. Adjacent segments of one pitch are joined."""
    found: list[Segment] = []
    for segment in (segment for segment in note.segments if not segment.glide_to):
        if found and (found[-1].end, found[-1].pitch) == (segment.start, segment.pitch):
            found[-1] = found[-1]._replace(end=segment.end)
        else:
            found.append(segment)
    return found

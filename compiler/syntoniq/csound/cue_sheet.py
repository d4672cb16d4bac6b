"""Translates a Score into timed values for Csound, both for live playing and for export.

A template reads one Csound channel for each voice's frequency and one for each part's level. A
*lane* is one such channel. A *cue* sets a lane to a value, or moves it exponentially. The *cue
sheet* holds all the cues as one array of machine numbers, so that a sheet of any size passes
between processes at once.
"""

from __future__ import annotations

import struct
from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, starmap, takewhile
from operator import itemgetter
from typing import NamedTuple

from syntoniq.score.score import (
    Fields,
    Instrument,
    Note,
    NoteAttributes,
    Reverb,
    Score,
    Segment,
    Sound,
    name_in,
)
from syntoniq.score.tempo import TempoMap
from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniq.text.source import NOWHERE
from syntoniq.tuning.pitch import Pitch

DEFAULT_LEVEL = 0.5

_ENDLESS_POLYPHONY = 8
"""The polyphony of every endless score, so that adding a layer makes no other one quieter."""
_VOICE = itemgetter(Note._fields.index("part"), Note._fields.index("number"))


class Lane(NamedTuple):
    part: str
    number: int | None
    """The voice's number, the 2 of `[p1.2]`, or None if this lane carries the part's level."""
    slot: int = 0
    """The number by which the Csound template knows the voice.

    The voices that share a Csound instrument are numbered from 1.
    """


class Part(NamedTuple):
    number: int
    """The number, from 1, by which the Csound template knows the part."""
    instrument: Instrument
    polyphony: int
    """How many different voice numbers (the 2 of `[p1.2]`) the score uses with this instrument.

    It is counted over all parts that share the instrument. The template reads it as `notes`.
    """
    fields: Fields
    """The values that the part's Csound instrument receives from p4 onward.

    If this is empty, the instrument receives the part's number, the voice's and the velocity.
    """
    sound: Sound

    @property
    def gain(self) -> float:
        """The part's gain, by which its level cues have already been multiplied."""
        return self.sound.gain


class NamedPitch(NamedTuple):
    name: str
    pitch: Pitch


class Cue(NamedTuple):
    lane: int
    beat: float
    end_beat: float
    start: float
    end: float
    """The cue's end. Like `start`, it is in seconds at the written tempo."""
    value: float
    """The value that the cue sets: a voice's frequency in Hz, or a part's level.

    The loudest dynamic is a level of 1.
    """
    target: float
    """The value at which a glide or hairpin ends, or 0 if the cue holds a steady value."""
    attributes: NoteAttributes
    strikes: float
    """1 on the first cue of a note, else 0."""
    spelling: int
    """The index in `CueSheet.spellings` of the note's name and pitch."""
    note_end_beat: float
    note_end: float

    def value_at(self, seconds: float) -> float:
        if not self.target or seconds <= self.start:
            return self.value
        if seconds >= self.end:
            return self.target
        progress = (seconds - self.start) / (self.end - self.start)
        return float(self.value * (self.target / self.value) ** progress)


_Row = tuple[float, float, float, float, float, float, float, float, float]
_STORED = ("beat", "end_beat", "note_end_beat", "lane", *Cue._fields[5:10])
_PACKED = struct.Struct(f"{len(_STORED)}d")


class Cues:
    """A score's cues in time order, packed into one array.

    Times are stored in beats and converted to seconds when a cue is read, to keep compiling fast.
    """

    def __init__(
        self, rows: list[_Row], attributes: list[NoteAttributes], lanes: int, tempo: TempoMap
    ) -> None:
        """Packs `rows`, each of which gives its attributes as an index into `attributes`."""
        self._attributes, self._tempo = attributes, tempo
        self._numbers = array("d", b"".join(starmap(_PACKED.pack, rows)))
        self._rows_of_lane = [array("I") for _ in range(lanes)]
        for index, row in enumerate(rows):
            self._rows_of_lane[int(row[3])].append(index)

    def __len__(self) -> int:
        return len(self._numbers) // len(_STORED)

    def __iter__(self) -> Iterator[Cue]:
        return map(self._cue, range(len(self)))

    def column(self, field: str) -> array[float]:
        """An array of one field's value for every cue.

        `field` is any field of `NoteAttributes`, or any field of `Cue` that is not in seconds.
        """
        if field in NoteAttributes._fields:
            values = {float(n): getattr(each, field) for n, each in enumerate(self._attributes)}
            return array("d", map(values.__getitem__, self.column("attributes")))
        return self._numbers[_STORED.index(field) :: len(_STORED)]

    def between(self, start: float, end: float) -> Iterator[Cue]:
        """Yields the cues whose start, in seconds, is at least `start` and less than `end`."""
        rows = range(len(self))
        first = bisect_left(rows, start, key=self._start)
        return map(self._cue, takewhile(lambda row: self._start(row) < end, rows[first:]))

    def last_before(self, lane: int, seconds: float) -> Cue | None:
        rows = self._rows_of_lane[lane]
        index = bisect_left(rows, seconds, key=self._start)
        return self._cue(rows[index - 1]) if index else None

    def first_from(self, lane: int, seconds: float) -> Cue | None:
        rows = self._rows_of_lane[lane]
        index = bisect_left(rows, seconds, key=self._start)
        return self._cue(rows[index]) if index < len(rows) else None

    def _start(self, row: int) -> float:
        return self._tempo.seconds(self._numbers[row * len(_STORED)])

    def _cue(self, row: int) -> Cue:
        stored = _PACKED.unpack_from(self._numbers, row * _PACKED.size)
        beat, end_beat, note_end_beat, lane, value, target, place, strikes, spelling = stored
        start, end, note_end = map(self._tempo.seconds, stored[:3])
        sound = value, target, self._attributes[int(place)], strikes, int(spelling)
        return Cue(int(lane), beat, end_beat, start, end, *sound, note_end_beat, note_end)


@dataclass(frozen=True)
class CueSheet:
    parts: dict[str, Part]
    lanes: tuple[Lane, ...]
    cues: Cues
    tempo: TempoMap
    incomplete: bool
    """Whether notes were left out for being too high."""
    reverb: Reverb | None
    spellings: list[NamedPitch]
    written_parts: tuple[str, ...]
    """The parts' names in the score's order, including parts that only rest."""
    dropped_parts: tuple[str, ...] = ()
    """The parts that are commented out."""

    @property
    def pitched_lanes(self) -> dict[int, tuple[str, int]]:
        """The part and note number of each lane that is neither a level nor a kit's."""
        return {
            index: (part, number)
            for index, (part, number, _) in enumerate(self.lanes)
            if number is not None and not self.parts[part].sound.is_kit
        }


_LaneOf = dict[tuple[str, int | None], int]


def cue_sheet(score: Score, highest_hz: float = float("inf")) -> CueSheet:
    """Translates a score into a cue sheet: the timed frequencies and levels that Csound plays.

    Notes that reach `highest_hz` are left out. `too_high` gives the warnings for them.
    """
    parts, lanes = _parts_and_lanes(score)
    lane_of = {(lane.part, lane.number): index for index, lane in enumerate(lanes)}
    notes = list(_split_at_new_pitches(score.notes, parts)) if score.csound_fields else score.notes
    sounded, attributes, spellings, highest = _note_rows(notes, lane_of, score.ticks_per_beat)
    if highest >= highest_hz:
        low_enough = [note for note in notes if max(map(_top, note.segments)) < highest_hz]
        sounded, attributes, spellings, _ = _note_rows(low_enough, lane_of, score.ticks_per_beat)
    # Levels go first within a tick, for instruments that read theirs only as a note starts.
    rows = sorted([*_level_rows(score, lane_of), *sounded], key=itemgetter(0))
    tempo = TempoMap(score)
    cues = Cues(rows, attributes, len(lanes), tempo)
    written = tuple(dict.fromkeys([*score.written_parts, *parts]))
    incomplete = highest >= highest_hz
    return CueSheet(
        parts, lanes, cues, tempo, incomplete, score.reverb, spellings, written, score.dropped_parts
    )


def too_high(score: Score, highest_hz: float) -> list[Diagnostic]:
    """A warning for each written note that `cue_sheet` leaves out."""
    found = {
        segment.span: top
        for note in score.notes
        for segment in note.segments
        if (top := _top(segment)) >= highest_hz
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


def lost_glides(score: Score) -> list[Diagnostic]:
    """Warns of glides that will not sound, once for each part.

    An instrument with `fields` cannot glide, since it is given its pitch only as a note starts.
    """
    if not score.csound_fields:
        return []
    parts, _ = _parts_and_lanes(score)
    notes = (note for note in reversed(score.notes) if parts[note.part].fields)
    first = {note.part: s.span for note in notes for s in note.segments if s.glide_to}
    return [
        Diagnostic(
            "warning",
            "template",
            f"'{part}' cannot glide: an instrument with 'fields' keeps the pitch that it starts at",
            Place.at(score.source, span),
        )
        for part, span in first.items()
    ]


def _split_at_new_pitches(notes: Iterable[Note], parts: dict[str, Part]) -> Iterator[Note]:
    """Splits tied notes wherever the pitch changes, in parts whose instrument has `fields`.

    Such an instrument is given its pitch only as a note starts.
    """
    for note in notes:
        if not parts[note.part].fields:
            yield note
            continue
        for _, group in groupby(note.segments, lambda segment: segment.pitch):
            tied = list(group)
            whole = tied[0]._replace(end=tied[-1].end, glide_to=None)
            yield note._replace(start=whole.start, end=whole.end, segments=(whole,))


def _top(segment: Segment) -> float:
    return max(float(segment.pitch), float(segment.glide_to or 0))


def _note_rows(
    notes: Iterable[Note], lane_of: _LaneOf, ticks: int
) -> tuple[list[_Row], list[NoteAttributes], list[NamedPitch], float]:
    """Builds a cue row for each segment of the notes.

    Also returns the attributes and spellings that the rows index, and the highest frequency.
    """
    rows: list[_Row] = []
    spellings: list[NamedPitch] = []
    known: dict[int, tuple[float, int]] = {}  # notes share their Pitch objects, whose ids are quick
    targets: dict[int, float] = {}
    places, place, previous = {NoteAttributes(): 0.0}, 0.0, None
    for _, last_tick, part, number, attributes, segments, _ in notes:
        lane, last, strikes = lane_of[part, number], last_tick / ticks, 1.0
        if attributes is not previous:
            place, previous = places.setdefault(attributes, len(places)), attributes
        for start, end, pitch, glide_to, _, text in segments:
            if (found := known.get(id(pitch))) is None:
                found = known[id(pitch)] = float(pitch), len(spellings)
                spellings.append(NamedPitch(name_in(text), pitch))
            (hz, spelling), target = found, 0.0
            if glide_to is not None:
                target = targets.get(id(glide_to)) or float(glide_to)
                targets[id(glide_to)] = target
            rows.append(
                (start / ticks, end / ticks, last, lane, hz, target, place, strikes, spelling)
            )
            strikes = 0.0
    return (
        rows,
        list(places),
        spellings,
        max([0.0, *targets.values(), *(hz for hz, _ in known.values())]),
    )


def _level_rows(score: Score, lane_of: _LaneOf) -> Iterator[_Row]:
    gains = {part: score.sound(part).gain for part, number in lane_of if number is None}
    for part, gain in gains.items():
        if gain != 1:
            yield 0, 0, 0, lane_of[part, None], gain * DEFAULT_LEVEL, 0, 0, 0, 0
    for tick, part, level, ramp, *_ in score.dynamics:
        if not gains.get(part):
            continue
        lane, start, step = lane_of[part, None], tick / score.ticks_per_beat, 127 / gains[part]
        if ramp is None or ramp[0] == tick:
            yield start, start, start, lane, level / step, 0, 0, 0, 0
            continue
        # An exponential ramp cannot touch zero.
        end, end_level = ramp[0] / score.ticks_per_beat, ramp[1]
        yield start, end, end, lane, max(level, 1) / step, max(end_level, 1) / step, 0, 0, 0
        if end_level == 0:
            yield end, end, end, lane, 0, 0, 0, 0, 0


def _parts_and_lanes(score: Score) -> tuple[dict[str, Part], tuple[Lane, ...]]:
    """Number the parts and voices in order of their first notes."""
    voices = score.endless.voices if score.endless else dict.fromkeys(map(_VOICE, score.notes))
    default = score.csound_instruments.get(None, 1)
    instrument_of = {part: score.csound_instruments.get(part, default) for part, _ in voices}
    polyphony = Counter(i for i, _ in {(instrument_of[part], number) for part, number in voices})
    if score.endless and not score.csound_template:
        polyphony = Counter(dict.fromkeys(polyphony, _ENDLESS_POLYPHONY))
    parts = {}
    for number, (name, instrument) in enumerate(instrument_of.items(), 1):
        # The built-in instruments count as one, so that choosing one leaves the balance alone.
        sound, played, taken = score.sound(name), instrument, score.fields_of(name)
        if timbre := sound.timbre:
            # Without its span, so that an edit which only moves the directive changes no part.
            sound = sound._replace(timbre=timbre._replace(span=NOWHERE))
            played, taken = timbre.instrument, ()
        parts[name] = Part(number, played, polyphony[instrument], taken, sound)
    lanes = [Lane(name, None) for name in parts]
    slots: Counter[Instrument] = Counter()
    for part, number in voices:
        slots[instrument_of[part]] += 1
        lanes.append(Lane(part, number, slots[instrument_of[part]]))
    return parts, tuple(lanes)

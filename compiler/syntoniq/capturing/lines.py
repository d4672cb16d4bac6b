"""The note lines of a phrase, block by block."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from syntoniq.capturing.naming import Naming, names_in, retuning
from syntoniq.capturing.phrase import CaptureError, TimedNote, voices_of
from syntoniq.stq.reading import Reading
from syntoniq.writing.words import WrittenNote, note_line, words_between


class Stretch(NamedTuple):
    """One block's time."""

    bar_lines: list[Fraction]
    """The beats of its start, its bar checks and its end."""
    offset: int
    """Where it starts in the reading's text."""


class Addition(NamedTuple):
    directives: str
    lines: list[str]


def additions(
    reading: Reading, stretches: Sequence[Stretch], notes: Sequence[TimedNote], part: str
) -> Iterator[Addition]:
    """The text to add to each stretch, in voices that the part does not have yet."""
    taken = [note.number for note in reading.timeline.notes if note.part == part]
    voices = list(enumerate(voices_of(notes), max(taken, default=-1) + 1))
    for stretch, naming in zip(stretches, _namings(reading, stretches, notes, part), strict=True):
        sounding = [(number, own) for number, voice in voices if (own := _within(voice, stretch))]
        lines = []
        for number, own in sounding or [(voices[0][0], [])]:
            named = [WrittenNote(start, end, naming.names[tone.pitch]) for start, end, tone in own]
            bars = (words_between(named, *bar) for bar in pairwise(stretch.bar_lines))
            lines.append(note_line(part, number, bars, restate=True))
        yield Addition(naming.directives, lines)


def _within(notes: Sequence[TimedNote], stretch: Stretch) -> list[TimedNote]:
    start, end = stretch.bar_lines[0], stretch.bar_lines[-1]
    return [note for note in notes if note.start < end and note.end > start]


def _namings(
    reading: Reading, stretches: Sequence[Stretch], notes: Sequence[TimedNote], part: str
) -> Iterator[Naming]:
    own: Naming | None = None
    for stretch in stretches:
        tones = [note.tone for note in _within(notes, stretch)]
        names = names_in(reading.tunings.at(stretch.offset, part), tones)
        if all(tone.pitch in names for tone in tones):
            yield Naming(names, f"reset_tuning(part={part})" if own else "")
            own = None
        elif part in reading.blocks.parts:
            raise CaptureError(f"the tuning of '{part}' lacks some of these notes; name a new part")
        else:
            own = retuning(reading, stretch.offset, part, tones)
            yield own

"""The note lines of a phrase, block by block."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from syntoniq.capturing.naming import Naming, names_in, retuning
from syntoniq.capturing.phrase import CaptureError, Written, voices_of
from syntoniq.stq.reading import Reading
from syntoniq.tuning.pitch import Pitch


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
    reading: Reading, stretches: Sequence[Stretch], notes: Sequence[Written], part: str
) -> Iterator[Addition]:
    """One for each stretch. Voices that the part has already are left to themselves."""
    taken = [note.number for note in reading.timeline.notes if note.part == part]
    voices = list(enumerate(voices_of(notes), max(taken, default=-1) + 1))
    for stretch, naming in zip(stretches, _namings(reading, stretches, notes, part), strict=True):
        sounding = [(number, own) for number, voice in voices if (own := _within(voice, stretch))]
        lines = [
            f"[{part}.{number}] {' | '.join(_bars(own, stretch, naming.names))}".rstrip()
            for number, own in sounding or [(voices[0][0], [])]
        ]
        yield Addition(naming.directives, lines)


def _within(notes: Sequence[Written], stretch: Stretch) -> list[Written]:
    start, end = stretch.bar_lines[0], stretch.bar_lines[-1]
    return [note for note in notes if note.start < end and note.end > start]


def _namings(
    reading: Reading, stretches: Sequence[Stretch], notes: Sequence[Written], part: str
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


def _bars(notes: list[Written], stretch: Stretch, names: dict[Pitch, str]) -> Iterator[str]:
    last_length = None
    for start, end in pairwise(stretch.bar_lines):
        words: list[str] = []
        now, items = start, []
        for note in (note for note in notes if note.start < end and note.end > start):
            first, last = max(note.start, start), min(note.end, end)
            tied = note.end > end
            items += [(first - now, "~"), (last - first, names[note.tone.pitch] + ":~" * tied)]
            now = last
        for length, item in (*items, (end - now, "~")):
            if length:
                words.append(item if words and length == last_length else f"{length}:{item}")
                last_length = length
        yield " ".join(words)

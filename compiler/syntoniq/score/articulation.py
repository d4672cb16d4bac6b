"""Joins the written notes of one line into sounding notes: ties, glides, staccato and chords."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from syntoniq.score.score import Note, NoteAttributes, Segment
from syntoniq.tuning.pitch import Pitch


class Modifiers(NamedTuple):
    """What a note's modifiers ask for."""

    attributes: NoteAttributes = NoteAttributes()
    tie: bool = False
    glide: bool = False
    dots: int = 0
    share: Fraction | None = None
    """The share of its written length for which the note sounds."""
    fermata: Fraction | None = None
    """How many times as long all parts take over the note."""


PLAIN = Modifiers()


@dataclass(slots=True)
class HeldNote:
    """A note that a tie or glide keeps sounding until the line's next."""

    index: int
    """The note's index in the list of notes, which is reserved until it ends."""
    segments: list[Segment]
    modifiers: Modifiers
    written_end: int
    """The tick at which the note would end without staccato."""
    place: int
    """Where the note was last written in its chord, counted from 0."""


class Articulator:
    """Adds one line's notes to a list, as the line's notes, chords and rests are given in order."""

    def __init__(self, part: str, numbers: Sequence[int], notes: list[Note], dot: int) -> None:
        """`dot` is the ticks that a staccato dot takes from a note."""
        self._part, self._notes, self._dot = part, notes, dot
        self.numbers = numbers
        """The line's own note number, and then the numbers for the extra notes of its chords."""
        self.held: dict[int, HeldNote] = {}
        """The notes that are tied or gliding, by note number."""
        self.ties = 0
        """How many written notes have been tied to an earlier one."""
        self._after_chord = False

    def chord(self, written: Sequence[tuple[Segment, Modifiers]]) -> None:
        """Add a chord. A glide goes to the note in its own place, and a tie to its own pitch."""
        going_on = {held.place: n for n, held in self.held.items() if held.modifiers.glide}
        tied: dict[Pitch, list[int]] = {}
        for number, held in self.held.items():
            if not held.modifiers.glide:
                tied.setdefault(held.segments[-1].pitch, []).append(number)
        for place, (segment, _) in enumerate(written if tied else ()):
            if place not in going_on and tied.get(segment.pitch):
                going_on[place] = tied[segment.pitch].pop(0)
        taken = {number for place, number in going_on.items() if place < len(written)}
        for number in self.held.keys() - taken:
            self._release(number)
        free = (number for number in self.numbers if number not in taken)
        for place, (segment, modifiers) in enumerate(written):
            number = going_on[place] if place in going_on else next(free)
            self.note(segment, modifiers, number, place)
        self._after_chord = len(written) > 1 and bool(self.held)

    def rest(self, end: int) -> None:
        """Pass a `~`, through which a held note goes on."""
        for held in self.held.values():
            held.segments[-1] = held.segments[-1]._replace(end=end)
            held.written_end = end

    def release(self) -> None:
        for number in list(self.held):
            self._release(number)

    def note(
        self, segment: Segment, modifiers: Modifiers, number: int | None = None, place: int = 0
    ) -> None:
        """Add a single note. Only `chord` gives a note number and a place, for one of its own."""
        if number is None:
            if self._after_chord:
                self.chord([(segment, modifiers)])
                return
            (number,) = self.held or self.numbers[:1]
        start, end = segment[0], segment[1]
        attributes, tie, glide, dots, share, _ = modifiers
        if dots and end - start > self._dot:
            shortened = max(end - dots * self._dot, start + self._dot)
            segment = tuple.__new__(Segment, (start, shortened, *segment[2:]))
        elif share and not tie:
            segment = segment._replace(end=start + int((end - start) * share))
        if held := self.held.get(number):
            last = held.segments[-1]
            if held.modifiers.glide or held.written_end < start:
                stop = start if held.written_end < start else last.end
                target = segment.pitch if held.modifiers.glide else None
                moved = (last[0], stop, last[2], target, last[4], last[5])
                held.segments[-1] = tuple.__new__(Segment, moved)
            if held.modifiers.tie and attributes == PLAIN.attributes:
                held.segments.append(segment)
                self.ties += 1
                held.modifiers, held.written_end, held.place = modifiers, end, place
                if not tie and not glide:
                    self._release(number)
                return
            self._release(number)
        if chance := attributes.chance:
            attributes = attributes._replace(chance=chance._replace(line=self.numbers[0]))
        if tie or glide:
            self.held[number] = HeldNote(len(self._notes), [segment], modifiers, end, place)
        note = (start, segment[1], self._part, number, attributes, (segment,), 0)
        self._notes.append(tuple.__new__(Note, note))

    def _release(self, number: int) -> None:
        held = self.held.pop(number)
        start, _, part, _, attributes, _, _ = self._notes[held.index]
        whole = (start, held.segments[-1].end, part, number, attributes, tuple(held.segments), 0)
        self._notes[held.index] = tuple.__new__(Note, whole)

"""The notes that the prompt holds, each in a numbered slot."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from syntoniq.intonation import reading
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Scale

SLOTS = range(256)


class TypedNote(NamedTuple):
    name: str
    pitch: Pitch
    factors: tuple[Pitch, Pitch, Pitch]
    """The three values that multiply to give the note's pitch, as they were when it was typed.

    They are the pitch of the scale's first note, the prompt's transposition, and the note's
    interval above that first note.
    """

    def __str__(self) -> str:
        factors = " × ".join(map(str, self.factors))
        return f"{self.name} = {self.pitch} ({factors}) ≈ {float(self.pitch):.3f}"


Sounding = Mapping[int, TypedNote]
"""The sounding notes, each under a serial number that is given as it starts and never reused."""


@dataclass(frozen=True)
class Chord:
    slots: Mapping[int, TypedNote] = field(default_factory=dict)
    sounding: Sounding = field(default_factory=dict)
    """The notes that sound, with each pitch only once."""
    strikes: int = 0

    def free_slots(self) -> list[int]:
        return [slot for slot in SLOTS if slot not in self.slots]

    def adding(self, slot: int, note: TypedNote) -> Chord:
        """Return the chord with a note added in a slot that is free."""
        slots = {**self.slots, slot: note}
        if any(other.pitch == note.pitch for other in self.sounding.values()):
            return replace(self, slots=slots)
        return Chord(slots, {**self.sounding, self.strikes + 1: note}, self.strikes + 1)

    def without_slots(self, gone: Container[int]) -> Chord:
        slots = {slot: note for slot, note in self.slots.items() if slot not in gone}
        pitches = {note.pitch for note in slots.values()}
        sounding = {n: note for n, note in self.sounding.items() if note.pitch in pitches}
        return Chord(slots, sounding, self.strikes)

    def without_strikes(self, gone: Container[int]) -> Chord:
        pitches = {note.pitch for strike, note in self.sounding.items() if strike in gone}
        return self.without_slots({s for s, note in self.slots.items() if note.pitch in pitches})

    def lines(self, new: Container[int] = ()) -> list[str]:
        return [f"{'*' if s in new else ' '}{s:>3}: {self.slots[s]}" for s in sorted(self.slots)]

    def reading_lines(self, concert_a: float, scale: Scale | None) -> list[str]:
        """Describe the chord in one line: its proportion, its error in cents and its intervals.

        The list is empty if the chord has fewer than two pitches.
        """
        if len(self.sounding) < 2:
            return []
        notes = [reading.Sounding(note.name, note.pitch) for note in self.sounding.values()]
        read = reading.read_chord(notes, concert_a, scale)
        verdict = f", error {read.error:.1f}¢" * bool(read.error) + ", sour" * read.sour
        distances = ", ".join(note.distance for note in read.notes)
        return [f"chord {read.printed_proportion or 'in unison'}{verdict}: {distances}"]

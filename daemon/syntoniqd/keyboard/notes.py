"""The notes that are being played, on all keyboards together."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Protocol

from syntoniq.keys.keymap import Key
from syntoniq.keys.spelling import spell
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Tuning
from syntoniqd.client import Json
from syntoniqd.keyboard.intonation import Intonation
from syntoniqd.midi.tuned_output import Expression

_UNMOVED_OCTAVES = 1e-9


@dataclass(eq=False)
class LiveNote:
    """A note being played on a keyboard. Its pitch stays the same if the layout changes."""

    key: Key
    velocity: int
    tuning: Tuning
    """The score's tuning when the key was pressed, in which the note is spelled if it can be."""
    transposition: float = 1
    expression: Expression = field(default_factory=Expression)
    tuned: Pitch | None = None
    """The note's pitch after tempering or tuning to pure chords, or None until it sounds."""

    @property
    def pitch(self) -> Pitch:
        """The pitch as written, before any tempering, transposition or bend."""
        return self.key.pitch

    @property
    def hz(self) -> float:
        """The frequency as heard, with the tempering, the transposition and the bend."""
        pitch = self.tuned or self.pitch
        return float(pitch) * self.transposition * 2 ** (self.expression.bend / 12)

    @cached_property
    def described(self) -> Json:
        text, base = spell(self.key, self.tuning)
        return {**self.key.as_json(), "text": text, "scale": self.key.scale.name, "base": str(base)}


class NoteOutput(Protocol):
    """An output that sounds live notes.

    It may ignore `move` and `end` for a note it never started.
    """

    def start(self, note: LiveNote) -> None: ...

    def move(self, note: LiveNote) -> None: ...

    def end(self, note: LiveNote) -> None: ...

    def silence(self) -> None: ...


class Notes:
    def __init__(self) -> None:
        self.sounding: dict[LiveNote, None] = {}
        """The sounding notes, in the order struck."""
        self.intonation = Intonation()
        self._outputs: list[NoteOutput] = []
        self._transposition = 1.0

    def add_output(self, output: NoteOutput) -> None:
        self._outputs.append(output)
        for note in self.sounding:
            output.start(note)

    def remove_output(self, output: NoteOutput) -> None:
        self._outputs.remove(output)
        output.silence()

    def start(self, *notes: LiveNote) -> None:
        """Tune and start some notes, and then retune any held notes whose pitch they change."""
        for note in notes:
            self.sounding[note], note.transposition = None, self._transposition
        moved = self._tune()
        for note, output in product(notes, self._outputs):
            output.start(note)
        for note in moved:
            self.move(note)

    def retune(self) -> None:
        for note in self._tune():
            self.move(note)

    def transpose(self, factor: float) -> None:
        self._transposition = factor
        for note in self.sounding:
            note.transposition = factor
            self.move(note)

    def express(self, note: LiveNote, expression: Expression) -> None:
        if expression != note.expression and note in self.sounding:
            note.expression = expression
            self.move(note)

    def move(self, note: LiveNote) -> None:
        for output in self._outputs:
            output.move(note)

    def end(self, *notes: LiveNote) -> None:
        for note in notes:
            if note in self.sounding:
                del self.sounding[note]
                for output in self._outputs:
                    output.end(note)
        self.retune()

    def silence(self) -> None:
        self.sounding.clear()
        for output in self._outputs:
            output.silence()

    def chord(self) -> list[Json]:
        """Describe each sounding pitch once, rising, with its distance from the lowest."""
        notes = {note.pitch: note for note in self.sounding}
        rising = sorted(notes)
        above = [(notes[pitch], pitch / rising[0]) for pitch in rising]
        return [{**note.described, "ratio": str(by), "cents": by.cents} for note, by in above]

    def _tune(self) -> list[LiveNote]:
        """Give each note its tuned pitch, and return the held ones whose pitch has changed."""
        notes, moved = list(self.sounding), []
        pitches = self.intonation.tuned([n.pitch for n in notes], [n.tuned for n in notes])
        for note, pitch in zip(notes, pitches, strict=True):
            if note.tuned and abs(note.tuned.octaves - pitch.octaves) > _UNMOVED_OCTAVES:
                moved.append(note)
            note.tuned = pitch
        return moved

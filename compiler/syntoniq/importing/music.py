"""The form of an imported piece, whatever its file format. Times are in quarter notes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from syntoniq.importing import ImportingError
from syntoniq.instruments import general_midi

MIDDLE_C_KEY = 60
MOST_BARS = 20_000
MOST_NOTES = 200_000
UNMARKED_LEVEL = Fraction(64)
USUAL_TEMPO = Fraction(120)
"""The tempo of a MIDI or MusicXML file that gives none."""


class Tone(NamedTuple):
    """A sounding pitch."""

    key: int
    """The MIDI key number."""
    fifths: int | None = None
    """The tone's letter name as a count of fifths above C (G is 1, F is -1), or None if unnamed."""
    bend: float = 0
    """The semitones by which the tone lies above its MIDI key."""

    @property
    def semitones(self) -> float:
        """The pitch in semitones above middle C."""
        return self.key - MIDDLE_C_KEY + self.bend


class Bend(NamedTuple):
    """A change of pitch during a note, reached by a glide or by a step."""

    time: Fraction
    tone: Tone
    glided: bool


class ImportedNote(NamedTuple):
    start: Fraction
    end: Fraction
    tone: Tone
    voice: tuple[int, int] | None = None
    """The note's staff number and its voice number on that staff, or None if the file has none."""
    accent: str = ""
    """The accent as a score writes it: ">", "^" or nothing."""
    dots: int = 0
    tied_on: bool = False
    tied_back: bool = False
    bends: tuple[Bend, ...] = ()
    fermata: bool = False

    @property
    def height(self) -> float:
        return self.tone.semitones

    @property
    def last_height(self) -> float:
        return (self.bends[-1].tone if self.bends else self.tone).semitones


class Change(NamedTuple):
    """A change of dynamic level or of tempo. It is gradual if it ends later than it starts."""

    start: Fraction
    first: Fraction
    end: Fraction
    last: Fraction

    @classmethod
    def at(cls, time: Fraction, value: Fraction | int) -> Change:
        return cls(time, Fraction(value), time, Fraction(value))

    def value(self, time: Fraction) -> Fraction:
        if time >= self.end:
            return self.last
        return self.first + (self.last - self.first) * (time - self.start) / (self.end - self.start)


class Signature(NamedTuple):
    beats: int
    unit: int

    @property
    def length(self) -> Fraction:
        return Fraction(4 * self.beats, self.unit)


@dataclass
class Bar:
    """A bar, or the piece of one that lies before or after a repeat sign or a mark."""

    start: Fraction
    length: Fraction
    signature: Signature | None
    number: int
    elapsed: Fraction = Fraction(0)
    """How far into the whole bar this piece starts, if the bar was split. Otherwise 0."""
    label: str = ""

    @property
    def end(self) -> Fraction:
        return self.start + self.length

    @property
    def whole(self) -> Fraction:
        return max(self.signature.length if self.signature else self.length, self.length)


@dataclass
class Part:
    name: str
    notes: list[ImportedNote] = field(default_factory=list)
    levels: list[Change] = field(default_factory=list)
    program: int | None = None
    """The General MIDI program, counted from 1."""
    pan: int = 0

    @property
    def program_name(self) -> str:
        return general_midi.NAMES[self.program - 1] if self.program else ""


@dataclass
class Music:
    bars: list[Bar]
    parts: list[Part]
    tempos: list[Change]
    """The tempo changes, in quarter notes a minute. The first is at time 0."""
    tonic: int = 0
    """The tonic of the first key, as fifths above C."""
    credits: list[str] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    """Counts of what the import had to leave out, keyed by a singular noun such as "slur"."""
    remarks: list[str] = field(default_factory=list)


def check_size(*, bars: int = 0, notes: int = 0) -> None:
    for count, most, what in ((bars, MOST_BARS, "bars"), (notes, MOST_NOTES, "notes")):
        if count > most:
            raise ImportingError(f"the piece plays more than the limit of {most:,} {what}")


def tonic_of(sharps: int, *, minor: bool) -> int:
    return sharps + 3 * minor


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def no_notes(left_out: Counter[str]) -> ImportingError:
    drums = left_out["drum note"]
    return ImportingError("the file has no notes" + " but drums, which are left out" * bool(drums))

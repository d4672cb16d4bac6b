"""The Score: what every notation compiles to. Immutable and exact.

Times are whole ticks, `Score.ticks_per_beat` to the beat. That keeps beats rational, and
costs a twentieth of what a Fraction for each would. `depth` counts the repeats that copied
an event to where it is.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from syntoniq.score.bars import Bars, Meter
from syntoniq.score.declared_layouts import Layout
from syntoniq.text.source import Source, Span
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Grid, Scale, Tuning

if TYPE_CHECKING:
    from syntoniq.score.layers import Endless

Instrument = int | str
"""A Csound instrument's number or name."""

Fields = tuple[str | float, ...]
"""The values that a Csound instrument is given from p4 onward: names like `hz`, or numbers."""

DEFAULT_BPM = Fraction(72)
DEFAULT_VELOCITY = 72

_NOWHERE = Span(0, 0)
_KIT_BANK = 129
_SUSTAINED_PROGRAMS = {
    *range(17, 25),
    *range(41, 46),
    *range(49, 56),
    *range(57, 97),
    110,
    111,
    112,
}


class Segment(NamedTuple):
    """One written note: a stretch of one pitch, or of a glide that is linear in cents."""

    start: int
    end: int
    pitch: Pitch
    glide_to: Pitch | None
    span: Span
    text: str


@lru_cache(maxsize=4096)
def name_in(text: str) -> str:
    """Extracts the note name from a note as written, leaving out its length and modifiers."""
    return next((word for word in text.split(":") if word[:1].isalpha() or word[:1] == "="), text)


class Chance(NamedTuple):
    """How often a note is heard. Notes with the same line and place are heard together."""

    percent: float
    place: int = 0
    """The note's place in its chord, from 1, or 0 if the whole chord shares the chance."""
    line: int = 0
    """The note number of the line that the note is written on."""


class NoteAttributes(NamedTuple):
    """How a note is played, apart from its time and pitch. Each output receives all the fields."""

    velocity: int = DEFAULT_VELOCITY
    """How hard the note is struck, from 1 to 127."""
    strummed_by: float = 0
    """The beats by which strumming has moved the note's start from where it is written."""
    chance: Chance | None = None


class Note(NamedTuple):
    """A sounding note: one attack and the segments tied to it. A voice's notes never overlap."""

    start: int
    end: int
    part: str
    number: int
    attributes: NoteAttributes
    segments: tuple[Segment, ...]
    depth: int = 0

    @property
    def velocity(self) -> int:
        return self.attributes.velocity


class Dynamic(NamedTuple):
    start: int
    part: str
    level: int
    ramp: tuple[int, int] | None
    """A hairpin's end: its tick and level."""
    span: Span
    text: str
    depth: int = 0


class Tempo(NamedTuple):
    start: int
    bpm: Fraction
    ramp: tuple[int, Fraction] | None
    """A gradual change's end: its tick and bpm."""
    span: Span
    depth: int = 0


class Mark(NamedTuple):
    start: int
    label: str
    span: Span
    depth: int = 0


class Repeat(NamedTuple):
    """The ticks that a repeat fills with one copy of earlier music.

    The copied events have a greater `depth` than this Repeat has.
    """

    start: int
    end: int
    start_label: str
    end_label: str
    start_span: Span
    end_span: Span
    depth: int = 0


class TuningChange(NamedTuple):
    start: int
    part: str | None
    """The part that is retuned, or None for the default tuning."""
    tuning: Tuning | None
    """The new tuning, or None to return the part to the default tuning."""


class Purity(NamedTuple):
    """The settings of `pure_chords`: how far a note may move, and which intervals are made pure."""

    within: float = 22
    """The most cents that a note may move, which by default takes in a syntonic comma."""
    limit: int = 5
    """The prime limit of the pure intervals. With 7, they include 7/4, 7/5 and 7/6."""


class PurityChange(NamedTuple):
    start: int
    part: str | None
    """The part whose setting changes, or None for the default of all parts."""
    purity: Purity | None
    """The new setting for pure chords, or None to return the part to the default."""


class TimeSignature(NamedTuple):
    """A tick at which a bar starts, and the length in beats of each bar from there on."""

    start: int
    beats: Fraction


class MidiInstrument(NamedTuple):
    """A MIDI program and bank. Both count from 1, as the score writes them."""

    program: int
    bank: int | None = None


class Timbre(NamedTuple):
    """One of the built-in instruments: a synthesized instrument or a SoundFont preset.

    Programs and banks count from 1.
    """

    name: str
    instrument: Instrument
    """The instrument's number or name in the built-in template."""
    program: int
    """The instrument's MIDI program number.

    A SoundFont preset has its own. A synthesized instrument has the nearest in General MIDI.
    """
    bank: int | None = None
    """The SoundFont preset's bank number, or None for a synthesized instrument."""
    soundfont: Path | None = None
    """The SoundFont file, or None for the General MIDI bank."""
    span: Span = _NOWHERE

    @property
    def fades(self) -> bool:
        """Whether a held note of this instrument dies away, as a piano's does.

        Every preset in a SoundFont file that the score names is assumed to die away.
        """
        return bool(self.soundfont) or self.program not in _SUSTAINED_PROGRAMS

    @property
    def is_kit(self) -> bool:
        return self.bank == _KIT_BANK or self.name == "kit"


class Sound(NamedTuple):
    """A part's sound: its instrument, pan and level. Each output receives the whole tuple."""

    timbre: Timbre | None = None
    pan: float = 0
    """The part's stereo position, from -1 on the left to 1 on the right."""
    gain: float = 1
    midi_instrument: MidiInstrument | None = None
    """The part's program for MIDI output, which `Score.sound` fills in."""

    @property
    def is_kit(self) -> bool:
        """Whether the part plays drums, whose pitches only say which drum is hit."""
        return self.timbre is not None and self.timbre.is_kit


class Reverb(NamedTuple):
    amount: float
    """How much reverb there is, from 0 to 1."""
    seconds: float


class GlobalInstrument(NamedTuple):
    instrument: Instrument
    tail: Fraction
    """How many beats this Csound instrument keeps running after the piece ends, as for a reverb."""


@dataclass(frozen=True)
class Score:
    """A compiled piece. Each sequence is in time order, and in written order within a tick."""

    source: Source
    ticks_per_beat: int = 1
    length: int = 0
    """The piece's length in ticks, including any rests at the end."""
    notes: tuple[Note, ...] = ()
    dynamics: tuple[Dynamic, ...] = ()
    tempos: tuple[Tempo, ...] = ()
    """The tempo changes, of which the last at a tick wins. `DEFAULT_BPM` holds until the first."""
    marks: tuple[Mark, ...] = ()
    repeats: tuple[Repeat, ...] = ()
    time_signatures: tuple[TimeSignature, ...] = ()
    """Each tick at which the bar length is set, with that length, as derived from `meters`.

    An upbeat is listed as a short bar.
    """
    meters: tuple[Meter, ...] = field(default=(), kw_only=True)
    bar_length_spans: Mapping[Fraction, Span] = field(default_factory=dict, kw_only=True)
    """For each bar length in beats, the place in the text that first sets it."""
    tunings: tuple[TuningChange, ...] = ()
    """The changes of tuning. The first sets the default tuning at tick 0."""
    period_start: int | None = None
    """The tick to which endless music jumps back each time it reaches `length`.

    It is None for music that ends.
    """
    written_parts: tuple[str, ...] = field(default=(), kw_only=True)
    """The names of the parts that have a note line, including parts that have only rests."""
    dropped_parts: tuple[str, ...] = field(default=(), kw_only=True)
    """The parts whose note lines are all commented out. Naming one is no error."""
    scales: Mapping[str, Scale] = field(default_factory=dict)
    """Every scale that is defined, or that a tuning or mapping names."""
    layouts: tuple[Layout, ...] = ()
    midi_instruments: Mapping[str | None, MidiInstrument] = field(default_factory=dict)
    """Each part's MIDI instrument. The key None holds the default."""
    csound_instruments: Mapping[str | None, Instrument] = field(default_factory=dict)
    """Each part's Csound instrument. The key None holds the default, which is otherwise 1."""
    csound_fields: Mapping[str | None, Fields] = field(default_factory=dict)
    """The values from p4 onward for each part whose `csound_instrument` gives `fields`.

    The keys are those of `csound_instruments`.
    """
    csound_global_instruments: tuple[GlobalInstrument, ...] = ()
    csound_template: str | None = None
    """The template's path as written, relative to the score's folder."""
    csound_instrument_spans: Mapping[Instrument, Span] = field(default_factory=dict)
    """For each Csound instrument that the score uses, the place in the text that first names it.

    This includes the instruments that `csound_global_instrument` runs for the whole piece.
    """
    sounds: Mapping[str | None, Sound] = field(default_factory=dict)
    """Each part's sound. The key None holds the default for whatever a part leaves unset."""
    reverb: Reverb | None = None
    concert_a: float = field(default=440.0, kw_only=True)
    """The frequency in Hz of the reference A.

    A note's deviation in cents is measured from 12-EDO tuned to this A.
    """
    purities: tuple[PurityChange, ...] = field(default=(), kw_only=True)
    """The changes to the setting for pure chords. `notes` already has the pure pitches."""
    grid: Grid | None = field(default=None, kw_only=True)
    """The scale that every note has been tempered to, if any."""
    endless: Endless | None = field(default=None, kw_only=True, repr=False)
    """The loops of a score with no end. `notes` then has only the beginning of the music."""
    as_written: Score | None = field(default=None, kw_only=True, repr=False)
    """The whole score before its chords were made pure or it was tempered, if either was done."""

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of the parts that have notes, in the order of their first notes."""
        later = (part for part, _ in self.endless.voices) if self.endless else ()
        return tuple(dict.fromkeys([*(note.part for note in self.notes), *later]))

    @property
    def drums(self) -> frozenset[str]:
        """The parts that a kit plays. They are in no chord, and nothing retunes them."""
        return frozenset(part for part in self.written_parts if self.sound(part).is_kit)

    @property
    def template_path(self) -> Path | None:
        return self.source.path.parent / self.csound_template if self.csound_template else None

    @property
    def timbres(self) -> tuple[Timbre, ...]:
        return tuple(dict.fromkeys(s.timbre for s in self.sounds.values() if s.timbre))

    @property
    def bars(self) -> Bars:
        return Bars(self.meters, self.beat(self.length))

    def with_meters(self, meters: Iterable[Meter]) -> Score:
        bars = Bars(tuple(meters), self.beat(self.length))
        signatures = (TimeSignature(int(at * self.ticks_per_beat), n) for at, n in bars.lengths())
        return replace(self, meters=bars.meters, time_signatures=tuple(signatures))

    def sound(self, part: str | None) -> Sound:
        sound = self.sounds.get(part) or self.sounds.get(None) or Sound()
        chosen = self.midi_instruments.get(part) or self.midi_instruments.get(None)
        nearest = sound.timbre and MidiInstrument(sound.timbre.program, sound.timbre.bank)
        if nearest and sound.is_kit:  # over MIDI, the channel makes it one, and not the bank
            chosen, nearest = self.midi_instruments.get(part), MidiInstrument(nearest.program)
        return sound._replace(midi_instrument=chosen or nearest)

    def fields_of(self, part: str) -> Fields:
        """The `fields` that `csound_instrument` gives a part, or an empty tuple if it gives none.

        They are the values that the part's Csound instrument receives from p4 onward.
        """
        return self.csound_fields.get(part if part in self.csound_instruments else None, ())

    def sets(self, attribute: str) -> bool:
        """Whether any part sets the `Sound` field `attribute` to other than its default."""
        default = Sound._field_defaults[attribute]
        return any(getattr(sound, attribute) != default for sound in self.sounds.values())

    def beat(self, tick: int) -> Fraction:
        return Fraction(tick, self.ticks_per_beat)

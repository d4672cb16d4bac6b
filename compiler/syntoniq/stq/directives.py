"""Every directive of the language."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated

from syntoniq.score.score import Purity
from syntoniq.stq.declaration import DIRECTIVES, EXTENSION, Directive, directive
from syntoniq.stq.parameters import (
    AnyPitch,
    Bank,
    Bpm,
    Cents,
    Count,
    Decay,
    Divisions,
    FieldList,
    FileName,
    InstrumentName,
    Integer,
    Keyboard,
    Label,
    Length,
    Level,
    Limit,
    MappingName,
    Name,
    Natural,
    NoteName,
    Offset,
    Pan,
    Part,
    Percent,
    Program,
    Ratio,
    ScaleName,
    TimbreName,
    Variable,
)
from syntoniq.tuning.letter_scales import LETTER_SCALES
from syntoniq.tuning.pitch import OCTAVE, UNISON

BY_KEYWORD = DIRECTIVES
"""Every directive by its keyword. It is complete once this module has been imported."""

_WITHIN, _LIMIT = Fraction(Purity().within), Purity().limit
_TunedParts = Annotated[tuple[Part, ...], "The parts to retune. With none, the default tuning."]
_Players = Annotated[tuple[Part, ...], "The parts that play it. With none, all the others."]
_NewScale = Annotated[ScaleName, "The new scale's name."]
_Cycle = Annotated[Ratio, "The interval that one cycle mark moves a note by."]
_NewMapping = Annotated[MappingName, "The new mapping's name."]
_MappedScale = Annotated[ScaleName | None, "Its scale, if not that of the default tuning."]
_InstrumentNumber = Annotated[Count | None, "The instrument's number in the template."]
_InstrumentName = Annotated[InstrumentName | None, "The instrument's name in the template."]


@directive
@dataclass(frozen=True)
class Syntoniq(Directive):
    """Name the version of the language. Every score starts with this."""

    version: Annotated[Natural, "Always 1."]


@directive
@dataclass(frozen=True)
class Include(Directive):
    """Read another file at this place, to share scales, macros or music between scores.

    The paths in that file are relative to its own folder.
    """

    extension = True
    path: Annotated[FileName, "The file, relative to the one that includes it."]


@directive
@dataclass(frozen=True)
class DefineScale(Directive):
    """Define a scale by listing its pitches.

    In the block, each interval above the root is followed by one or more note names.
    """

    table = "scale"
    scale: _NewScale
    cycle_ratio: _Cycle = OCTAVE


@directive
@dataclass(frozen=True)
class DefineGeneratedScale(Directive):
    """Define a scale whose note names spell out their own ratios.

    A is the root. B to Y are 2/1, 3/2, 4/3 and so on, Z30 is 30/29, and lower case inverts.
    The letters of a name multiply, and the product is rounded to the nearest division, or up
    with # and down with %. A3 is three steps up, a3 three down, and + and - are one each. A
    name that ends in ! is not rounded; !19, !3/13 and !3/2/9 round it to other divisions.
    """

    scale: _NewScale
    cycle_ratio: _Cycle = OCTAVE
    divisions: Annotated[Divisions | None, "Equal steps to round to. Without, just ratios."] = None
    divided_interval: Annotated[Ratio | None, "What the steps divide, if not the cycle."] = None
    tolerance: Annotated[AnyPitch, "# and % leave alone a note this close to a step."] = UNISON


@directive
@dataclass(frozen=True)
class ImportScale(Directive):
    """Define a scale from a Scala file.

    Its notes are s0 (the root), s1, s2 and so on in the file's order. The last is the cycle.
    They also have the names that an .ascl file gives them.

    A keyboard map becomes a piano layout with the scale's name, and gives the scale a base pitch
    that use_scale takes.
    """

    extension = True
    scale: _NewScale
    path: Annotated[FileName, "The .scl or .ascl file, relative to the score."]
    kbm: Annotated[FileName | None, "A .kbm keyboard map, relative to the score.", EXTENSION] = None


@directive
@dataclass(frozen=True)
class UseScale(Directive):
    """Change scale, and keep the base pitch unless the scale has a keyboard map."""

    scale: Annotated[
        ScaleName,
        f"One defined earlier, any from 5-EDO to 311-EDO, JI, {', '.join(LETTER_SCALES)}.",
    ]
    part: _TunedParts = ()


@directive
@dataclass(frozen=True)
class SetBasePitch(Directive):
    """Move the pitch of the scale's root."""

    one_of = ("absolute", "relative")
    absolute: Annotated[AnyPitch | None, "The new base pitch in Hz."] = None
    relative: Annotated[AnyPitch | None, "An interval to multiply the base pitch by."] = None
    part: _TunedParts = ()


@directive
@dataclass(frozen=True)
class ConcertPitch(Directive):
    """Move the base pitch so that the scale's note a has a frequency.

    Write it after use_scale, since each scale has its a at another interval above the base.
    """

    extension = True
    a: Annotated[AnyPitch, "The frequency in Hz, such as 415."]
    part: _TunedParts = ()


@directive
@dataclass(frozen=True)
class Transpose(Directive):
    """Move the base pitch so that one note takes the pitch that another has now.

    Swapping the two notes undoes it exactly, in any scale.
    """

    written: Annotated[NoteName, "The note that takes the pitch."]
    pitch_from: Annotated[NoteName, "The note that has the pitch now."]
    part: _TunedParts = ()


@directive
@dataclass(frozen=True)
class ResetTuning(Directive):
    """Return parts to the default tuning, or everything to 12-EDO on middle C."""

    part: Annotated[tuple[Part, ...], "The parts to return. With none, all is reset."] = ()


@directive
@dataclass(frozen=True)
class SavePitch(Directive):
    """Keep a note's present pitch in a variable."""

    note: Annotated[NoteName, "The note whose pitch to keep."]
    var: Annotated[Variable, "The variable to keep it in."]
    part: Annotated[tuple[Part, ...], "Whose tuning, if not the default. They must agree."] = ()


@directive
@dataclass(frozen=True)
class RestorePitch(Directive):
    """Move the base pitch so that a note takes a saved pitch."""

    note: Annotated[NoteName, "The note that takes the pitch."]
    var: Annotated[Variable, "A variable set by save_pitch."]
    part: _TunedParts = ()


@directive
@dataclass(frozen=True)
class CheckPitch(Directive):
    """Fail unless two or more pitches are exactly equal."""

    note: Annotated[tuple[NoteName, ...], "Notes to compare."] = ()
    var: Annotated[tuple[Variable, ...], "Saved pitches to compare."] = ()
    pitch: Annotated[tuple[AnyPitch, ...], "Pitches in Hz to compare."] = ()
    part: Annotated[tuple[Part, ...], "Whose tunings the notes are in, if not the default."] = ()


@directive
@dataclass(frozen=True)
class Tempo(Directive):
    """Set the tempo, at once or as the start of a gradual change."""

    together = ("end_bpm", "duration")
    bpm: Annotated[Bpm, "Beats a minute."]
    start_time: Annotated[Offset, "Beats from here until it applies."] = Fraction(0)
    end_bpm: Annotated[Bpm | None, "The tempo that a gradual change reaches."] = None
    duration: Annotated[Length | None, "The beats that the change takes."] = None


@directive
@dataclass(frozen=True)
class Mark(Directive):
    """Name this moment, for repeats, loops and regions."""

    label: Annotated[Label, "A name that no other mark has."]


@directive
@dataclass(frozen=True)
class Repeat(Directive):
    """Play the music between two earlier marks again, at the pitches it had.

    No tie, glide or hairpin may be open at the end mark or here, and a gradual tempo change
    that starts between the marks must finish between them.
    """

    start: Annotated[Label, "The mark where the music starts."]
    end: Annotated[Label, "The mark where it ends."]
    times: Annotated[Count, "The number of copies."] = 1
    transpose: Annotated[AnyPitch | None, "An interval to move the copy by.", EXTENSION] = None
    omit: Annotated[tuple[Part, ...], "The parts to leave out of the copy.", EXTENSION] = ()


@directive
@dataclass(frozen=True)
class TimeSignature(Directive):
    """Start a bar here, and set the length of bars for bar numbers and the click.

    An upbeat is not counted: it is bar 0 at the top, and elsewhere has the number of the bar
    before it. Repeated bars are counted on, unless the repeated music gives a bar's number.
    """

    extension = True
    beats: Annotated[Length | None, "Beats in each bar, if not as before."] = None
    pickup: Annotated[Length | None, "The beats of an upbeat that starts here."] = None
    bar: Annotated[Natural | None, "The number of the bar, or upbeat, that starts here."] = None


@directive
@dataclass(frozen=True)
class PureChords(Directive):
    """From here on, tune each chord so that its octaves, fifths and thirds are pure.

    The text keeps its plain letters. A held note that has to move does so by a short glide.
    """

    extension = True
    within: Annotated[Cents, "The most cents that a note may move; 0 ends it."] = _WITHIN
    limit: Annotated[Limit, "With 7, the intervals 7/4, 7/5 and 7/6 are made pure too."] = _LIMIT
    part: Annotated[
        tuple[Part, ...], "The parts that move; the others keep their pitches. With none, all move."
    ] = ()


@directive
@dataclass(frozen=True)
class Strum(Directive):
    """From here on, spread out a part's notes that start together, in order of note number."""

    extension = True
    gap: Annotated[Offset, "Beats between one note and the next; 0 ends the strumming."]
    on_beat: Annotated[Natural, "The note number that keeps the beat. Lower ones come early."] = 0
    part: Annotated[tuple[Part, ...], "The parts to strum. With none, every part."] = ()


@directive
@dataclass(frozen=True)
class Instrument(Directive):
    """Choose the sound of some parts, their place from left to right, and their level.

    'syntoniqd instruments' lists the names. What is not said of a part comes from the
    directive that names no part.
    """

    extension = True
    name: Annotated[TimbreName | None, "A synthesized or General MIDI instrument, or kit."] = None
    part: _Players = ()
    pan: Annotated[Pan | None, "From -100 on the left to 100 on the right."] = None
    level: Annotated[Level | None, "The percentage of the usual loudness."] = None
    soundfont: Annotated[FileName | None, "An .sf2 file, relative to the score."] = None
    program: Annotated[Program | None, "A preset's number, in place of a name."] = None
    bank: Annotated[Bank | None, "The bank that the preset is in."] = None


@directive
@dataclass(frozen=True)
class Reverb(Directive):
    """Put all the parts in a room."""

    extension = True
    amount: Annotated[Percent, "At 100 the room is as loud as the players."] = Fraction(25)
    seconds: Annotated[Decay, "The time that it takes to die away."] = Fraction(2)


@directive
@dataclass(frozen=True)
class MidiInstrument(Directive):
    """Choose an instrument for MIDI output."""

    instrument: Annotated[Program, "The program number."]
    bank: Annotated[Bank | None, "The bank number."] = None
    part: _Players = ()


@directive
@dataclass(frozen=True)
class CsoundInstrument(Directive):
    """Choose one of the Csound template's instruments."""

    one_of = ("number", "name")
    number: _InstrumentNumber = None
    name: _InstrumentName = None
    part: _Players = ()
    fields: Annotated[
        FieldList | None,
        "What p4 onward are: amp, db, hz, pch, midi, velocity or a number for each.",
        EXTENSION,
    ] = None


@directive
@dataclass(frozen=True)
class CsoundGlobalInstrument(Directive):
    """Run one of the Csound template's instruments, such as a reverb, for the whole piece."""

    one_of = ("number", "name")
    number: _InstrumentNumber = None
    name: _InstrumentName = None
    tail: Annotated[Offset, "Beats that it runs on after the end."] = Fraction(3)


@directive
@dataclass(frozen=True)
class CsoundTemplate(Directive):
    """Play the score with the instruments of your own Csound file."""

    path: Annotated[FileName, "The .csd file, relative to the score."]


@directive
@dataclass(frozen=True)
class DefineIsomorphicMapping(Directive):
    """Map a scale onto keys so that the same move is always the same number of degrees."""

    mapping: _NewMapping
    steps_h: Annotated[Integer, "Degrees from a key to the one on its right."]
    steps_v: Annotated[Integer, "Degrees from a key to the one above, or above right."]
    scale: _MappedScale = None
    base_degree: Annotated[Integer, "The degree that the anchor key plays.", EXTENSION] = 0


@directive
@dataclass(frozen=True)
class DefineManualMapping(Directive):
    """Map notes onto keys one by one, as a grid that is tiled over the keyboard.

    In the block, each line is a row of notes. ~ is a silent key, and @ goes before the anchor.
    """

    table = "layout"
    mapping: _NewMapping
    scale: _MappedScale = None
    h_factor: Annotated[AnyPitch, "The interval to the next tile on the right."] = UNISON
    v_factor: Annotated[AnyPitch, "The interval to the next tile up."] = OCTAVE


@directive
@dataclass(frozen=True)
class PlaceMapping(Directive):
    """Put a mapping on a keyboard, as part of a layout.

    Where two overlap, the one placed first has the keys.
    """

    layout: Annotated[Name, "The layout to start or add to."]
    mapping: Annotated[MappingName, "A mapping defined earlier."]
    keyboard: Annotated[Keyboard, "Such as launchpad, hexboard or hexboard-60."]
    anchor_row: Annotated[Integer, "The anchor key's row, from 1 at the bottom."]
    anchor_col: Annotated[Integer, "The anchor key's column, from 1 on the left."]
    base_pitch: Annotated[AnyPitch | None, "In Hz, if not that of the default tuning."] = None
    rows_above: Annotated[Natural | None, "Rows to cover above the anchor, if not all."] = None
    rows_below: Annotated[Natural | None, "Rows to cover below it, if not all."] = None
    cols_left: Annotated[Natural | None, "Columns to cover to its left, if not all."] = None
    cols_right: Annotated[Natural | None, "Columns to cover to its right, if not all."] = None

"""The scales that a score can name, and the intervals of their notes."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from syntoniq.stq.declaration import Directive
from syntoniq.stq.directives import DefineGeneratedScale, DefineScale, ImportScale
from syntoniq.stq.items import UNNAMED, split_note
from syntoniq.stq.look_alikes import in_ascii
from syntoniq.stq.parameters import SMALLEST_CYCLE
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import NOTE_NAME
from syntoniq.stq.tables import read_scale
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.source import Span
from syntoniq.tuning.built_in_scales import (
    BUILT_IN_SCALES,
    DEFAULT_SCALE,
    JUST_INTONATION,
    STANDARD_SCALES,
    built_in_scale,
    equal_scale,
    temperament_named,
)
from syntoniq.tuning.equal_temperament import DIVISIONS, EqualTemperament
from syntoniq.tuning.generated_names import Generator
from syntoniq.tuning.letter_scales import LetterScale
from syntoniq.tuning.pitch import OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded, bounded_power
from syntoniq.tuning.pitch_text import parse_pitch
from syntoniq.tuning.scala_reader import note_names, read_scl
from syntoniq.tuning.scala_text import Line, ScalaText
from syntoniq.tuning.scale import NamedScale, Scale

MOST_DIVISIONS = 65_536
"""The limit on the divisions of all a score's generated scales, added together.

Each division becomes a named degree of its scale.
"""
_FURTHEST_CYCLES = 1000
_LIKE_AN_EDO = re.compile(r"0*([1-9][0-9]{0,4})[- _]?(?:EDO|T?ET)|EDO[- _]?([1-9][0-9]{0,4})", re.I)
_NAME = re.compile(NOTE_NAME)
_ALTERNATIVE = re.compile(r"/\s*+(?=[^\W\d])")
_MOST_LISTED = 6


class UnknownNoteError(LiteralError):
    """A well-formed name that the scale does not have."""


@dataclass(eq=False)
class Gamut:
    """A scale of the score being read: every note name in it, and each name's interval."""

    name: str
    span: Span | None = None
    """Where the scale is defined, or None if it is built in."""
    cycle: Pitch = OCTAVE
    notes: dict[str, Pitch] = field(default_factory=dict)
    """Each note's interval. A generated scale has only the notes that the score has used so far."""
    generator: Generator | None = None
    places: dict[str, Span] = field(default_factory=dict)
    """Where each note name is written in the scale's definition."""
    broken: bool = False
    """Whether the scale's definition had an error, so that some notes may be missing."""
    numbered: int = 0
    """For an imported scale, how many of the notes `s0`, `s1` and so on make one cycle."""
    base: Pitch | None = None
    """The pitch of the scale's root, if a Scala keyboard map sets it."""
    temperament: EqualTemperament | LetterScale | None = None
    """For a built-in scale, the rule that reads any note name. `notes` has only the usual names."""
    _intervals: dict[str, Pitch] = field(default_factory=dict)
    _cycles: dict[int, Pitch] = field(default_factory=dict)

    def interval(self, note: str) -> Pitch:
        """The interval above the root of a note with its cycle marks. Raises `LiteralError`."""
        if note not in self._intervals:
            name, cycles = split_note(note)
            if name.startswith(UNNAMED):
                interval = parse_pitch(name[1:])
            else:
                interval = self.notes.get(name) or self._generate(name)
            if cycles:
                if cycles not in self._cycles:
                    self._cycles[cycles] = bounded_power(self.cycle, cycles)
                interval *= self._cycles[cycles]
            self._intervals[note] = interval
        return self._intervals[note]

    def concert_a(self) -> Pitch | None:
        """The interval from the root to the note A, or None if the scale has no such note.

        A generated scale has none, since its `a` is only the root.
        """
        if self.generator:
            return None
        return self.notes.get("a") or (self.notes.get("A") if self.numbered else None)

    def foldable(self, interval: Pitch) -> Pitch:
        """Returns the interval, or raises `LiteralError` if it is too many cycles from the root."""
        cycles = math.trunc(interval.octaves / self.cycle.octaves)
        if abs(cycles) > _FURTHEST_CYCLES:
            message = f"this pitch is more than {_FURTHEST_CYCLES} cycles from the scale's root"
            raise LiteralError(message, code="limit")
        if cycles and cycles not in self._cycles:
            self._cycles[cycles] = bounded_power(self.cycle, cycles)
        return interval

    def scale(self) -> Scale:
        if self.temperament:
            return self.temperament.scale
        if not self.generator and not self.span:
            return built_in_scale(self.name)
        named = NamedScale(self.name, self.cycle, self.notes).scale()
        if not self.generator:
            return named
        divisions = NamedScale(self.name, self.cycle, self.generator.named_divisions()).scale()
        degrees = {degree.interval: degree for degree in (*divisions.degrees, *named.degrees)}
        rising = sorted(degrees.values(), key=lambda degree: degree.interval.octaves)
        return Scale(self.name, self.cycle, tuple(rising))

    def _generate(self, name: str) -> Pitch:
        missing = f"the scale '{shortened(self.name)}' has no note '{shortened(name)}'"
        if self.temperament and (interval := self.temperament.interval(name)):
            return bounded(interval)
        if not self.generator:
            raise UnknownNoteError(missing, code="unknown-note")
        try:
            self.notes[name] = self.foldable(self.generator.pitch(name))
        except LiteralError as error:
            code = "unknown-note" if error.code == "syntax" else error.code
            raise LiteralError(f"{missing}: {error}", error.hint, code) from None
        return self.notes[name]


class Scales:
    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self.known: dict[str, Gamut] = {}
        """The scales that the score has defined, and the built-in ones that it has named."""
        self._divisions = 0
        self._first_named: dict[str, Span] = {}

    def names(self) -> Iterable[str]:
        return dict.fromkeys([*self.known, *BUILT_IN_SCALES])

    def built_in(self, name: str) -> Gamut:
        if name not in self.known:
            if name == JUST_INTONATION:
                self.known[name] = Gamut(name, generator=Generator())
            else:
                self.known[name] = Gamut(name, notes=dict(equal_scale(name).notes))
        return self.known[name]

    def find(self, name: str, span: Span) -> Gamut | None:
        if (gamut := self.known.get(name)) and not gamut.temperament:
            return gamut
        if name in STANDARD_SCALES:
            return self.built_in(name)
        if name == "default":
            self._reporter.extension(span, f"'default' as a name for {DEFAULT_SCALE}")
            return self.built_in(DEFAULT_SCALE)
        if temperament := temperament_named(name):
            hint = "define it first: 'syntoniqd built-in-scales' prints its definition"
            if isinstance(temperament, EqualTemperament):
                hint = _define_first(name, temperament.divisions)
            self._reporter.extension(span, f"'{name}' as a built-in scale", hint)
            if not gamut:
                self._first_named[name] = span
                self.known[name] = Gamut(name, notes=temperament.notes(), temperament=temperament)
            return self.known[name]
        message = f"no scale '{shortened(name)}' is defined before this"
        self._reporter.error("unknown-scale", span, message, hint=self._likely_meant(name))
        return None

    def _likely_meant(self, name: str) -> str | None:
        if not (like := _LIKE_AN_EDO.fullmatch(name)):
            return self._reporter.suggest(name, self.names())
        if (divisions := int(like[1] or like[2])) in DIVISIONS:
            return f"did you mean '{divisions}-EDO'?"
        built_in = f"{DIVISIONS[0]}-EDO to {DIVISIONS[-1]}-EDO are built in"
        return f"only {built_in}, so {_define_first(name, divisions)}"

    def define(self, directive: DefineScale) -> None:
        reporter = self._reporter
        gamut = self._new(directive, directive.scale, directive.cycle_ratio)
        errors = len(reporter.report.diagnostics)
        entries = read_scale(directive.call.table, reporter) if directive.call.table else []
        gamut.broken = len(reporter.report.diagnostics) > errors
        pitches: dict[Pitch, Span] = {}
        for pitch, span, names in entries:
            if pitch and pitches.setdefault(pitch, span) != span:
                hint = "list all the names of a pitch after it once"
                reporter.duplicate(span, "the scale already has this pitch", pitches[pitch], hint)
            try:
                interval = gamut.foldable(pitch or UNISON)
            except LiteralError as error:
                reporter.refuse(span, error)
                interval = UNISON
            for name, place in names:
                if gamut.places.setdefault(name, place) != place:
                    message = f"the scale already has a note '{shortened(name)}'"
                    reporter.duplicate(place, message, gamut.places[name])
                gamut.notes.setdefault(name, interval)

    def generate(self, directive: DefineGeneratedScale) -> None:
        gamut = self._new(directive, directive.scale, directive.cycle_ratio)
        interval = directive.divided_interval or directive.cycle_ratio
        gamut.generator = Generator(directive.divisions, interval, directive.tolerance)
        try:
            self._divisions += directive.divisions or 0
            if self._divisions > MOST_DIVISIONS:
                self._divisions -= directive.divisions or 0
                message = f"a score's scales have at most {MOST_DIVISIONS:,} divisions in all"
                raise LiteralError(message, code="limit")
            gamut.foldable(gamut.generator.step((directive.divisions or 1) - 1))
        except LiteralError as error:
            self._reporter.refuse(directive.span("divisions"), error)

    def import_scala(self, directive: ImportScale) -> Gamut:
        report, span = self._reporter.report, directive.span("path")
        gamut = self._new(directive, directive.scale, OCTAVE)
        gamut.broken = True
        with self._reporter.dependency(directive.path, span) as path:
            if (pitches := read_scl(path, report)) is None:
                return gamut
            gamut.numbered = len(pitches) + 1
            if pitches and pitches[-1].octaves >= SMALLEST_CYCLE:
                gamut.cycle, gamut.numbered = bounded(pitches[-1]), len(pitches)
            elif pitches:
                message = "the file's last pitch is not above 1/1, so the cycle is an octave"
                self._reporter.warning("scala", span, message)
            for number, pitch in enumerate([UNISON, *pitches]):
                gamut.notes[f"s{number}"] = gamut.foldable(bounded(pitch))
            if path.suffix.lower() == ".ascl":
                _add_ascl_names(ScalaText(path, report), gamut.notes, len(pitches))
            gamut.broken = False
        return gamut

    def define_as_broken(self, name: str, span: Span) -> None:
        """Records a scale whose definition had an error, so that using it gives no more errors."""
        if name not in STANDARD_SCALES:
            self.known.setdefault(name, Gamut(name, span, broken=True))

    def _new(self, directive: Directive, name: str, cycle: Pitch) -> Gamut:
        span = directive.span("scale")
        gamut = Gamut(name, span, cycle)
        if name in STANDARD_SCALES:
            message = f"the scale '{name}' is built in"
            self._reporter.error("duplicate", span, message, hint="choose another name")
        elif name in self._first_named:
            message = f"the built-in scale '{name}' is already in use"
            used = [(self._first_named[name], "it is named here")]
            hint = "define your own before that, or choose another name"
            self._reporter.error("duplicate", span, message, used, hint)
        elif (first := self.known.setdefault(name, gamut).span) and self.known[name] is not gamut:
            message = f"the scale '{shortened(name)}' is already defined"
            self._reporter.duplicate(span, message, first)
        return gamut


def _define_first(name: str, divisions: int) -> str:
    return f'define it first: define_generated_scale(scale="{name}" divisions={divisions})'


def refuse_note(
    gamut: Gamut, note: str, span: Span, error: LiteralError, reporter: Reporter
) -> None:
    """Reports why a note has no pitch, with the likeliest cause."""
    if not isinstance(error, UnknownNoteError):
        reporter.refuse(span, error)
        return
    if gamut.broken:
        return
    name, message = split_note(note)[0], str(error)
    stem = name.rstrip("^.&")
    if other := next((n for n in (name.lower(), name.upper()) if n in gamut.notes), None):
        message, hint = f"{message}: letter case matters", f"did you mean '{other}'?"
    elif stem in gamut.notes:
        hint = f"modifiers follow a colon: {stem}:{shortened(name[len(stem) :])}"
    elif name.partition("|")[0] in gamut.notes:
        hint = "a bar check needs a space on each side"
    elif name.endswith("b") and f"{name[:-1]}%" in gamut.notes:
        hint = f"a flat is written with %: {name[:-1]}%"
    elif name == "r":
        hint = "a rest is written ~"
    elif name[0] in gamut.notes and (sign := {"is": "#", "es": "%"}.get(name[1:])):
        hint = f"write {name[0]}{sign}"
    elif name[-1].isdigit() and name[:-1] in gamut.notes and not name[:-1][-1].isdigit():
        hint = f"a duration goes first, as in 2:{name[:-1]}; cycles are marked with ' and ,"
    elif isinstance(gamut.temperament, LetterScale):
        signs = " ".join(["#", "%", *gamut.temperament.signs])
        hint = f"a note is one of c d e f g a b, then any of {signs}"
    elif gamut.temperament:
        hint = "a note is one of c d e f g a b, then any of # and %, and + and - for a step"
    else:
        some = " ".join(shortened(n) for n, _ in zip(gamut.notes, range(24), strict=False))
        hint = f"its notes are {some}{' …' * (len(gamut.notes) > 24)}"
    related = [(gamut.span, "the scale is defined here")] if gamut.span else []
    reporter.error(error.code, span, message, related, hint)


def _add_ascl_names(file: ScalaText, notes: dict[str, Pitch], count: int) -> None:
    """Adds the note names from an .ascl file to `notes`.

    On entry, `notes` holds the scale's root followed by the file's `count` pitches.
    """
    names = note_names(file)
    if names and len(names) not in (count, count + 1):
        message = f"the scale has {count} notes and {len(names)} names, which start at its root"
        file.complain(names[-1][1], message, severity="warning")
    malformed: list[Line] = []
    taken: list[Line] = []
    for (written, span), pitch in zip(names, list(notes.values()), strict=False):
        for name in _spellings(written):
            if not _NAME.fullmatch(name):
                malformed.append((name, span))
            elif notes.setdefault(name, pitch) != pitch:
                taken.append((name, span))
    for why, lost in (("a score cannot write", malformed), ("an earlier note has", taken)):
        if lost:
            listed = ", ".join(f"'{shortened(name)}'" for name, _ in lost[:_MOST_LISTED])
            message = f"names that {why} are left out: {listed}{', …' * (len(lost) > _MOST_LISTED)}"
            file.complain(lost[0][1], message, "their notes are still s0, s1 and so on", "warning")


def _spellings(written: str) -> list[str]:
    """Converts a note name from an .ascl file into names that are valid in a score.

    `C♯/D♭` gives `C#` and `D%`, and `Dik Kürdî` gives `Dik_Kurdi`.
    """
    letters = unicodedata.normalize("NFD", in_ascii(written))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return ["_".join(name.split()) for name in _ALTERNATIVE.split(plain) if name.strip()]

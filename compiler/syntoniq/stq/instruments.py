"""The directives that say what plays each part."""

import os
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeVar

from syntoniq.instruments.catalog import KIT, find_preset, sampled, timbre_named
from syntoniq.instruments.score_template import named_beside_template
from syntoniq.instruments.soundfont import BankError, read_bank
from syntoniq.score.score import (
    Fields,
    GlobalInstrument,
    Instrument,
    MidiInstrument,
    Reverb,
    Sound,
    Timbre,
)
from syntoniq.stq import directives
from syntoniq.stq.binding import Failed
from syntoniq.stq.declaration import Directive
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.tunings import Takes
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.source import Span

Choice = directives.Instrument | directives.MidiInstrument | directives.CsoundInstrument

_Chosen = TypeVar("_Chosen")


class Instruments:
    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self.midi: dict[str | None, MidiInstrument] = {}
        self.csound: dict[str | None, Instrument] = {}
        self.csound_fields: dict[str | None, Fields] = {}
        self.csound_global: list[GlobalInstrument] = []
        self.csound_spans: dict[Instrument, Span] = {}
        self.template: str | None = None
        self.reverb: Reverb | None = None
        self._of_sounds: dict[str, dict[str | None, Any]] = {field: {} for field in Sound._fields}
        self._timbres: list[tuple[Timbre, Span]] = []
        self._csound_choices: dict[str | None, Span] = {}
        self._places: dict[str, Span] = {}

    @property
    def sounds(self) -> dict[str | None, Sound]:
        def said_of(part: str | None) -> dict[str, Any]:
            return {field: of[part] for field, of in self._of_sounds.items() if part in of}

        parts = (part for of in self._of_sounds.values() for part in of)
        return {part: Sound(**said_of(None) | said_of(part)) for part in parts}

    def choose_sound(self, directive: directives.Instrument) -> None:
        said = self._of_sounds
        if directive.pan is not None:
            self._check_percentage(directive, "pan", directive.pan)
            self._assign(said["pan"], float(directive.pan / 100), "pan", directive)
        if directive.level is not None:
            self._check_percentage(directive, "level", directive.level)
            self._assign(said["gain"], float(directive.level / 100), "level", directive)
        if timbre := _chosen_timbre(directive, self._reporter):
            self._timbres.append((timbre, timbre.span))
            timbre = timbre._replace(span=self._reporter.expansion.real(timbre.span))
            self._assign(said["timbre"], timbre, "instrument", directive)

    def set_reverb(self, directive: directives.Reverb) -> None:
        self._once("the reverb", directive.call.span)
        self._check_percentage(directive, "amount", directive.amount)
        if directive.amount:
            self.reverb = Reverb(float(directive.amount / 100), float(directive.seconds))

    def check_template(self) -> None:
        for timbre, span in self._timbres if self.template else ():
            message, hint = named_beside_template(timbre)
            self._reporter.error("template", span, message, hint=hint)
        if not self.template:
            self._check_overruled()

    def _check_overruled(self) -> None:
        timbres = self._of_sounds["timbre"]
        for part, span in self._csound_choices.items():
            if timbre := timbres.get(part) or timbres.get(None):
                message = f"this does nothing, since instrument() has chosen '{timbre.name}'"
                hint = 'choose built-in sounds with instrument(name="...") alone'
                self._reporter.warning("template", span, message, hint=hint)

    def _check_percentage(self, directive: Directive, name: str, value: Fraction) -> None:
        if 0 < abs(value) < 1:
            message = f"'{name}' counts in hundredths, so this is next to nothing"
            hint = f"did you mean {name}={float(value * 100):g}?"
            self._reporter.warning("value", directive.span(name), message, hint=hint)

    def choose_midi(self, directive: directives.MidiInstrument) -> None:
        player = MidiInstrument(directive.instrument, directive.bank)
        self._assign(self.midi, player, "MIDI instrument", directive)

    def choose_csound(self, directive: directives.CsoundInstrument) -> None:
        self._assign(self.csound, self._named(directive), "Csound instrument", directive)
        self._csound_choices.update(dict.fromkeys(directive.part or [None], directive.call.span))
        if directive.fields:
            self.csound_fields.update(dict.fromkeys(directive.part or [None], directive.fields))

    def add_global(self, directive: directives.CsoundGlobalInstrument) -> None:
        instrument = self._named(directive)
        span = directive.span("name" if directive.name else "number")
        self._once(f"the global instrument {instrument!r}", span)
        self.csound_global.append(GlobalInstrument(instrument, directive.tail))

    def choose_template(self, directive: directives.CsoundTemplate) -> None:
        path = self._reporter.name_from(directive.span("path"), directive.path)
        if self.template and os.path.normpath(self.template) != os.path.normpath(path):
            message = f"a score has one template, so this replaces '{shortened(self.template)}'"
            self._reporter.warning("duplicate", directive.span("path"), message)
        self.template = path

    def _named(
        self, directive: directives.CsoundInstrument | directives.CsoundGlobalInstrument
    ) -> Instrument:
        instrument = directive.name or directive.number or 1
        span = directive.span("name" if directive.name else "number")
        self.csound_spans.setdefault(instrument, self._reporter.expansion.real(span))
        return instrument

    def _assign(
        self, by_part: dict[str | None, _Chosen], chosen: _Chosen, what: str, directive: Choice
    ) -> None:
        if not directive.part:
            self._once(f"the default {what}", directive.call.span)
            by_part[None] = chosen
        for part, span in dict(zip(directive.part, directive.spans("part"), strict=True)).items():
            self._once(f"the {what} of '{part}'", span)
            by_part[part] = chosen

    def _once(self, what: str, span: Span) -> None:
        if what in self._places:
            subject = what if len(what) < 80 else shortened(what)
            self._reporter.duplicate(span, f"{subject} is already set", self._places[what])
        self._places.setdefault(what, span)


def what_parts_take(steps: Iterable[object], reporter: Reporter) -> dict[str | None, Takes]:
    """Whether each part's instrument takes pitches or drums, with the default under None.

    Note lines need that before the directive is reached. An instrument with an error takes both,
    so that its notes are no further errors.
    """
    found: dict[str | None, Takes] = {}
    for step in steps:
        if isinstance(step, Failed) and step.meant is directives.Instrument:
            found |= dict.fromkeys(step.values.get("part") or [None], Takes.BOTH)
        elif isinstance(step, directives.Instrument) and _naming(step):
            try:
                timbre = _timbre(step, reporter)
                kit = Takes.DRUMS if timbre == KIT else Takes.BOTH
                takes = kit if timbre.is_kit else Takes.PITCHES
            except (LiteralError, BankError):
                takes = Takes.BOTH
            found |= dict.fromkeys(step.part or [None], takes)
    return found


def _naming(directive: directives.Instrument) -> list[str]:
    """The parameters by which a directive names an instrument."""
    return [p for p in ("soundfont", "name", "program", "bank") if vars(directive)[p] is not None]


def _chosen_timbre(directive: directives.Instrument, reporter: Reporter) -> Timbre | None:
    """The built-in instrument that a directive chooses, or None if it names no valid one.

    The result's span is in the expanded text.
    """
    given = _naming(directive)
    span = directive.span(given[0] if given else "part")
    try:
        if given:
            return _timbre(directive, reporter)._replace(span=span)
        if not directive.call.damaged and all(a.name == "part" for a in directive.call.arguments):
            reporter.warning("parameter", directive.call.span, "this gives no name, pan or level")
    except LiteralError as error:
        reporter.refuse(span, error)
    except BankError as error:
        reporter.error("soundfont", span, f"{directive.soundfont} {error}", hint=error.hint)
    return None


def _timbre(directive: directives.Instrument, reporter: Reporter) -> Timbre:
    name, program, number = directive.name, directive.program, directive.bank
    if name is not None and program:
        raise LiteralError("give either 'name' or 'program', not both", code="parameter")
    if directive.soundfont:
        path = reporter.report.source.path.parent / reporter.name_from(
            directive.span("soundfont"), directive.soundfont
        )
        if path not in reporter.report.dependencies:
            reporter.report.dependencies.append(path)
        bank = read_bank(path)
        preset = find_preset(bank, name, program, number)
        bank.zones(preset)  # for its errors
        return sampled(preset.program, preset.bank, path)
    if name and name.lower().endswith(".sf2"):
        hint = f'write soundfont="{shortened(name)}"'
        raise LiteralError("'name' takes an instrument's name, not a file", hint, "parameter")
    timbre = sampled(program or 1) if name is None else timbre_named(name)
    if number and timbre.bank is None:
        raise LiteralError(f"'{timbre.name}' is synthesized, so it has no bank", code="parameter")
    return sampled(timbre.program, number) if number else timbre

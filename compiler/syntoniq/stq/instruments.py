"""The directives that say what plays each part."""

from typing import TypeVar

from syntoniq.score.score import Fields, GlobalInstrument, Instrument, MidiInstrument
from syntoniq.stq import directives
from syntoniq.stq.reporter import Reporter
from syntoniq.text.diagnostics import shortened
from syntoniq.text.source import Span

_Player = TypeVar("_Player")


class Instruments:
    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self.midi: dict[str | None, MidiInstrument] = {}
        self.csound: dict[str | None, Instrument] = {}
        self.csound_fields: dict[str | None, Fields] = {}
        self.csound_global: list[GlobalInstrument] = []
        self.template: str | None = None
        self._places: dict[str, Span] = {}

    def choose_midi(self, directive: directives.MidiInstrument) -> None:
        player = MidiInstrument(directive.instrument, directive.bank)
        self._assign(self.midi, player, "MIDI", directive)

    def choose_csound(self, directive: directives.CsoundInstrument) -> None:
        self._assign(self.csound, directive.name or directive.number or 1, "Csound", directive)
        if directive.fields:
            self.csound_fields.update(dict.fromkeys(directive.part or [None], directive.fields))

    def add_global(self, directive: directives.CsoundGlobalInstrument) -> None:
        instrument = directive.name or directive.number or 1
        span = directive.span("name" if directive.name else "number")
        self._once(f"the global instrument {instrument!r}", span)
        self.csound_global.append(GlobalInstrument(instrument, directive.tail))

    def choose_template(self, directive: directives.CsoundTemplate) -> None:
        if self.template and self.template != directive.path:
            message = f"a score has one template, so this replaces '{shortened(self.template)}'"
            self._reporter.warning("duplicate", directive.span("path"), message)
        self.template = directive.path

    def _assign(
        self,
        players: dict[str | None, _Player],
        player: _Player,
        output: str,
        directive: directives.MidiInstrument | directives.CsoundInstrument,
    ) -> None:
        if not directive.part:
            self._once(f"the default {output} instrument", directive.call.span)
            players[None] = player
        for part, span in dict(zip(directive.part, directive.spans("part"), strict=True)).items():
            self._once(f"the {output} instrument of '{part}'", span)
            players[part] = player

    def _once(self, what: str, span: Span) -> None:
        if what in self._places:
            subject = what if len(what) < 80 else shortened(what)
            self._reporter.duplicate(span, f"{subject} is already set", self._places[what])
        self._places.setdefault(what, span)

"""One reading of a score from top to bottom, which obeys each statement in turn."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import takewhile
from typing import Any

from syntoniq.stq import directives
from syntoniq.stq.binding import Failed, bind
from syntoniq.stq.blocks import ScoreBlocks
from syntoniq.stq.commented_parts import commented_parts
from syntoniq.stq.declaration import Directive
from syntoniq.stq.expansion import INCLUDED_HERE
from syntoniq.stq.instruments import Instruments, what_parts_take
from syntoniq.stq.leftovers import Leftovers
from syntoniq.stq.macros import expand
from syntoniq.stq.mappings import Mappings
from syntoniq.stq.parser import parse
from syntoniq.stq.repeats import Repeats
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.scales import Scales
from syntoniq.stq.syntax import Block, Call, Statement, Table
from syntoniq.stq.tables import check_unused
from syntoniq.stq.ticks import Ticks
from syntoniq.stq.timeline import Timeline
from syntoniq.stq.tunings import Tunings
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Span

_VERSION = 1
_HEADER = f"syntoniq(version={_VERSION})"

_DEFINITIONS = (
    directives.DefineScale,
    directives.DefineGeneratedScale,
    directives.ImportScale,
    directives.DefineIsomorphicMapping,
    directives.DefineManualMapping,
    directives.PlaceMapping,
    directives.Instrument,
    directives.Reverb,
    directives.MidiInstrument,
    directives.CsoundInstrument,
    directives.CsoundGlobalInstrument,
)
"""The directives that define something for the whole score.

Each takes effect only once, even if its file is included several times.
"""

Step = Directive | Failed | Block | Table


class Reading:
    """A score read from top to bottom, past any errors, so that an editor can use the result.

    Only a limit stops it, with `GiveUp`.
    """

    def __init__(self, report: Report) -> None:
        expansion, self.macros = expand(report)
        self.reporter = reporter = Reporter(report, expansion)
        if not report.strict:
            reporter.commented_parts = commented_parts(report, expansion, self.macros.values())
        self.steps = [self._bound(statement) for statement in parse(reporter)]
        if expansion.includes:
            self.steps = list(self._defining_once(self.steps))
        lines = [line for step in self.steps if isinstance(step, list) for line in step]
        ticks = Ticks(lines, (s for s in self.steps if isinstance(s, Directive)), reporter)
        self.timeline = Timeline(ticks, reporter)
        self.scales = Scales(reporter)
        takes = what_parts_take(self.steps, reporter)
        self.tunings = Tunings(self.scales, self.timeline, reporter, takes)
        self.mappings = Mappings(self.scales, self.tunings, reporter)
        self.instruments = Instruments(reporter)
        self.blocks = ScoreBlocks(lines, self.timeline, self.tunings, reporter)
        self.leftovers = Leftovers(lines, self.timeline, reporter)
        self._header: Span | None = None
        self._check_header()
        self._obey()
        self.blocks.finish()
        self._check_parts()
        self.instruments.check_template()
        self._check_nothing_open()

    def _bound(self, statement: Statement) -> Step:
        if not isinstance(statement, Call):
            return statement
        self.reporter.within = (statement.span, "in this directive")
        bound = bind(statement, self.reporter)
        self.reporter.within = None
        return bound

    def _defining_once(self, steps: list[Step]) -> Iterator[Step]:
        expansion, seen = self.reporter.expansion, set()
        for step in steps:
            if isinstance(step, _DEFINITIONS):
                span = step.call.span
                # A macro's definitions differ by the place of each call.
                steps_here = takewhile(lambda s: s[1] != INCLUDED_HERE, expansion.trail(span))
                if (written := (expansion.real(span), *steps_here)) in seen:
                    continue
                seen.add(written)
            yield step

    def _obey(self) -> None:
        repeats = Repeats(self.timeline, self.tunings, self.blocks.loops, self.reporter)
        actions: dict[type[Directive], Callable[[Any], None]] = {
            directives.Syntoniq: self._version,
            directives.Include: self._include,
            directives.DefineScale: self.scales.define,
            directives.DefineGeneratedScale: self.scales.generate,
            directives.ImportScale: self.mappings.import_scale,
            directives.UseScale: self.tunings.use_scale,
            directives.SetBasePitch: self.tunings.set_base_pitch,
            directives.ConcertPitch: self.tunings.concert_pitch,
            directives.Transpose: self.tunings.transpose,
            directives.ResetTuning: self.tunings.reset,
            directives.SavePitch: self.tunings.save_pitch,
            directives.RestorePitch: self.tunings.restore_pitch,
            directives.CheckPitch: self.tunings.check_pitch,
            directives.Tempo: self.timeline.tempo,
            directives.Mark: self.timeline.mark,
            directives.Repeat: partial(self.leftovers.repeat, repeats.repeat),
            directives.TimeSignature: self.timeline.time_signature,
            directives.PureChords: self.timeline.pure_chords,
            directives.Strum: self.timeline.strum,
            directives.Instrument: self.instruments.choose_sound,
            directives.Reverb: self.instruments.set_reverb,
            directives.MidiInstrument: self.instruments.choose_midi,
            directives.CsoundInstrument: self.instruments.choose_csound,
            directives.CsoundGlobalInstrument: self.instruments.add_global,
            directives.CsoundTemplate: self.instruments.choose_template,
            directives.DefineIsomorphicMapping: self.mappings.define_isomorphic,
            directives.DefineManualMapping: self.mappings.define_manual,
            directives.PlaceMapping: self.mappings.place,
        }
        for step in self.steps:
            if isinstance(step, list):
                if block := self.leftovers.without(step, self.blocks.parts):
                    self.blocks.read(block)
            elif isinstance(step, Directive):
                self.reporter.within = (step.call.span, "in this directive")
                actions[type(step)](step)
                if step.call.table and not step.table:
                    self._misplaced(step.call.table)
            elif isinstance(step, Failed):
                self._recover(step)
            else:
                self._misplaced(step)
            self.reporter.within = None
        if self.steps:
            self.timeline.make_room(0, _place(self.steps[-1]))

    def _misplaced(self, table: Table) -> None:
        takers = " or ".join(name for name, d in directives.BY_KEYWORD.items() if d.table)
        self.reporter.error("syntax", table.opening, f"a '<<' block must follow {takers}")
        check_unused(table, self.reporter)

    def _recover(self, failed: Failed) -> None:
        """Records what a failed directive would have defined, so that its uses raise no errors."""
        call, meant, values = failed
        if call.table:
            check_unused(call.table, self.reporter)
        if meant is directives.UseScale:
            self.tunings.mark_scale_unknown(values.get("part", ()), call.span)
        elif meant is directives.SavePitch and "var" in values:
            self.tunings.variables[values["var"]] = None
        elif meant is directives.Syntoniq:
            self._header = self._header or call.span
        elif meant and meant.keyword.endswith("_scale") and "scale" in values:
            self.scales.define_as_broken(values["scale"], call.span)
        elif meant and meant is not directives.PlaceMapping and "mapping" in values:
            self.mappings.lost.add(values["mapping"])

    def _check_header(self) -> None:
        first = self.steps[0] if self.steps else None
        meant = first.meant if isinstance(first, Failed) else type(first)
        if meant is not directives.Syntoniq:
            span = _place(first) if first else Span(0, 1)
            self.reporter.within = (Span(0, 0), "it belongs up here")
            self.reporter.error("version", span, f"a score must start with {_HEADER}")
            self.reporter.within = None

    def _version(self, directive: directives.Syntoniq) -> None:
        if directive.version != _VERSION:
            message = f"there is no version {directive.version} of the language"
            self.reporter.error(
                "version", directive.span("version"), message, (), f"write {_HEADER}"
            )
        if self.reporter.expansion.origin(directive.call.span) == "included":
            return
        if self._header:
            self.reporter.duplicate(directive.call.span, "the version is given twice", self._header)
        self._header = self._header or directive.call.span

    def _include(self, directive: directives.Include) -> None:
        """Reports an error if an `include` directive was produced by a macro.

        Every other include was expanded before parsing, so nothing is left to do for it.
        """
        expansion, span = self.reporter.expansion, directive.call.span
        by_macro = expansion.origin(Span(span.start, directive.span("path").end)) == "macro"
        if expansion.real(span).start not in expansion.includes and (
            by_macro or not self.reporter.report.failed
        ):
            hint = 'write include(path="...") outside any macro, with its path spelled out'
            self.reporter.error("include", span, "an include cannot come from a macro", hint=hint)
            self.reporter.skipped = expansion.unread = True

    def _check_parts(self) -> None:
        """Reports each part that a directive names but that has no note line.

        That is an error only where the reference implementation has one, and else a warning.
        """
        reporter, parts = self.reporter, self.blocks.parts
        for step in () if reporter.skipped else self.steps:
            name = "omit" if isinstance(step, directives.Repeat) else "part"
            if isinstance(step, Directive) and (named := getattr(step, name, ())):
                fatal = isinstance(step, directives.MidiInstrument | directives.CsoundInstrument)
                matters = fatal or parts or isinstance(step, directives.Instrument)
                for part, span in zip(named, step.spans(name), strict=True):
                    if matters and part not in parts:
                        reporter.missing_part(part, span, "has no note line", parts, fatal=fatal)

    def _check_nothing_open(self) -> None:
        self.leftovers.end_hairpins()
        for voice, (span, what) in () if self.reporter.skipped else self.timeline.open.items():
            if isinstance(voice, tuple) and voice[0] in self.reporter.commented_parts:
                self.leftovers.warn_unended(span, what)
                continue
            ending = "note in the same voice" if what in ("tie", "glide") else "dynamic in the part"
            hint = f"it needs a later {ending}"
            self.reporter.error("unresolved", span, f"this {what} never ends", hint=hint)


def _place(step: Step) -> Span:
    if isinstance(step, list):
        return step[0].leader
    return step.opening if isinstance(step, Table) else step.call.span

"""One reading of a score from top to bottom, which obeys each statement in turn."""

import re
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import Any

from syntoniq.stq import directives
from syntoniq.stq.binding import Failed, bind
from syntoniq.stq.blocks import ScoreBlocks
from syntoniq.stq.commented_parts import commented_parts, has_commented_notes
from syntoniq.stq.declaration import Directive
from syntoniq.stq.expansion import INCLUDED_HERE
from syntoniq.stq.instruments import Instruments
from syntoniq.stq.macros import expand
from syntoniq.stq.mappings import Mappings
from syntoniq.stq.parser import parse
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.scales import Scales
from syntoniq.stq.syntax import Block, Call, Line, Statement, Table
from syntoniq.stq.tables import check_unused
from syntoniq.stq.ticks import Ticks
from syntoniq.stq.timeline import Timeline
from syntoniq.stq.tunings import Tunings
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Span

_VERSION = 1
_HEADER = f"syntoniq(version={_VERSION})"

_BLANK_LINE = re.compile(r"\n[^\S\n]*+\n")
_NEARBY = 10_000
"""How many characters are searched for the comment that emptied a block or a repeat."""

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
"""Directives that hold for the whole score, and count once however often they are included."""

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
        self.dropped_parts = reporter.commented_parts and reporter.commented_parts - {
            line.part for line in lines if line.number is not None
        }
        """The parts whose note lines are all commented out."""
        ticks = Ticks(lines, (s for s in self.steps if isinstance(s, Directive)), reporter)
        self.timeline = Timeline(ticks, reporter)
        self.scales = Scales(reporter)
        self.tunings = Tunings(self.scales, self.timeline, reporter)
        self.mappings = Mappings(self.scales, self.tunings, reporter)
        self.instruments = Instruments(reporter)
        self.blocks = ScoreBlocks(self.timeline, self.tunings, reporter)
        self._header: Span | None = None
        self._check_header()
        self._obey()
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
            directives.Repeat: self._repeat,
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
                if block := self._without_leftovers(step):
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

    def _without_leftovers(self, block: Block) -> Block:
        """Leaves out, with a warning, the dynamic lines whose notes are commented out."""
        reporter = self.reporter
        if not reporter.commented_parts:
            return block
        alone = all(line.number is None for line in block)
        emptied = alone and has_commented_notes(self._paragraph(block[0]))
        kept = []
        for line in block:
            part = line.part
            no_notes = part in self.dropped_parts or (alone and part in reporter.commented_parts)
            is_dynamic = line.number is None and ":" not in "".join(line.words[:1])
            if is_dynamic and (no_notes or (emptied and part in self.blocks.parts)):
                message = "this dynamic line does nothing, since its notes are commented out"
                reporter.warning("unknown-part", line.leader, message)
                self.timeline.open.pop(part, None)
            else:
                kept.append(line)
        return kept

    def _paragraph(self, line: Line) -> str:
        text, at = self.reporter.text, line.leader.start
        before = _BLANK_LINE.split(text[max(0, at - _NEARBY) : at])[-1]
        return before + _BLANK_LINE.split(text[at : at + _NEARBY], maxsplit=1)[0]

    def _repeat(self, directive: directives.Repeat) -> None:
        """Obeys a repeat, unless all the music between its marks is commented out."""
        reporter, marks = self.reporter, self.timeline.bookmarks
        self._end_commented_hairpins()
        start, end = marks.get(directive.start), marks.get(directive.end)
        between = ""
        if reporter.commented_parts and start and end and start.tick == end.tick:
            between = reporter.text[start.span.end : min(end.span.start, start.span.end + _NEARBY)]
        if has_commented_notes(between):
            message = "this repeats nothing, since its notes are commented out"
            reporter.warning("repeat", directive.call.span, message)
        else:
            self.timeline.repeat(directive)

    def _end_commented_hairpins(self) -> None:
        """Gives up, with a warning, each open hairpin of a part with lines commented out."""
        for part in self.reporter.commented_parts.intersection(self.timeline.open):
            hairpin = self.timeline.open.pop(part)
            for mark in self.timeline.bookmarks.values():
                mark.open[:] = [other for other in mark.open if other != hairpin]
            self._warn_unended(*hairpin)

    def _warn_unended(self, span: Span, what: str) -> None:
        hint = "its part has lines that are commented out"
        self.reporter.warning("unresolved", span, f"this {what} never ends", hint=hint)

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
        """Reports an include that came from a macro. Any other has been expanded already."""
        expansion, span = self.reporter.expansion, directive.call.span
        by_macro = expansion.origin(Span(span.start, directive.span("path").end)) == "macro"
        if expansion.real(span).start not in expansion.includes and (
            by_macro or not self.reporter.report.failed
        ):
            hint = 'write include(path="...") outside any macro, with its path spelled out'
            self.reporter.error("include", span, "an include cannot come from a macro", hint=hint)
            self.reporter.skipped = expansion.unread = True

    def _check_parts(self) -> None:
        """Reports unknown parts: an error only where the reference implementation has one."""
        reporter, parts = self.reporter, self.blocks.parts
        for step in () if reporter.skipped else self.steps:
            if isinstance(step, Directive) and (named := getattr(step, "part", ())):
                fatal = isinstance(step, directives.MidiInstrument | directives.CsoundInstrument)
                for part, span in zip(named, step.spans("part"), strict=True):
                    if part not in parts and (
                        fatal or parts or isinstance(step, directives.Instrument)
                    ):
                        reporter.missing_part(part, span, "has no note line", parts, fatal=fatal)

    def _check_nothing_open(self) -> None:
        self._end_commented_hairpins()
        for voice, (span, what) in () if self.reporter.skipped else self.timeline.open.items():
            if isinstance(voice, tuple) and voice[0] in self.reporter.commented_parts:
                self._warn_unended(span, what)
                continue
            ending = "note in the same voice" if what in ("tie", "glide") else "dynamic in the part"
            hint = f"it needs a later {ending}"
            self.reporter.error("unresolved", span, f"this {what} never ends", hint=hint)


def _place(step: Step) -> Span:
    if isinstance(step, list):
        return step[0].leader
    return step.opening if isinstance(step, Table) else step.call.span

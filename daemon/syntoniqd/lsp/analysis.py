"""What one compile of a document leaves for the editor to ask about."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field

from lsprotocol import types

from syntoniq.csound.cue_sheet import too_high
from syntoniq.notations import compile_text, is_syntoniq
from syntoniq.score.score import Score
from syntoniq.stq.directives import DefineManualMapping, DefineScale
from syntoniq.stq.finishing import finish
from syntoniq.stq.reading import Reading
from syntoniq.stq.scales import Gamut
from syntoniq.stq.tunings import Tuned
from syntoniq.text.diagnostics import Diagnostic, GiveUp, Report
from syntoniq.text.source import NOWHERE, Span
from syntoniqd.audio.device import RATE
from syntoniqd.lsp.positions import Page
from syntoniqd.lsp.tokens import Setting, Token, scan, token_at


@dataclass(frozen=True)
class Analysis:
    page: Page
    diagnostics: list[Diagnostic]
    compiles: bool
    has_dependencies: bool = False
    marks: list[tuple[str, Span]] = field(default_factory=list)
    """Each label and its place in the document, from the top down."""
    reading: Reading | None = None
    """For a Syntoniq score, with errors or not, unless it is past a limit."""
    tokens: list[Token] = field(default_factory=list)
    """Of the reading's text, in which macros are expanded."""
    score: Score | None = None

    def token_at(self, position: types.Position) -> Token | None:
        offset: int | None = self.page.offset(position)
        if self.reading and offset is not None:
            offset = self.reading.reporter.expansion.expanded(offset)
        return None if offset is None else token_at(self.tokens, offset)

    def real(self, span: Span) -> Span:
        """Where a span of the reading stands in the document."""
        return self.reading.reporter.expansion.real(span) if self.reading else span


def analyse(page: Page) -> Analysis:
    source = page.source
    if not is_syntoniq(source.path):
        compilation = compile_text(source.text, source.path)
        score = compilation.score
        found = [*compilation.diagnostics, *_warnings(score)]
        # A loop in a program makes many marks at one place, of which the first stands for it.
        first = {mark.span: mark.label for mark in reversed(score.marks if score else ())}
        marks = [(first[span], span) for span in sorted(first) if span != NOWHERE]
        return Analysis(page, found, score is not None, bool(compilation.dependencies), marks)
    # The two halves of `compile_source`, so as to keep the reading when there is no Score.
    report, score, reading, marks = Report(source), None, None, []
    with suppress(GiveUp):
        reading = Reading(report)
        real = reading.reporter.expansion.real
        marks = [(label, real(mark.span)) for label, mark in reading.timeline.bookmarks.items()]
        marks.sort(key=lambda mark: mark[1])
        score = finish(reading)
    found = [*dict.fromkeys(report.diagnostics), *_warnings(score)]
    tokens = list(scan(reading.reporter.text)) if reading else []
    dependent = bool(report.dependencies)
    return Analysis(page, found, score is not None, dependent, marks, reading, tokens, score)


def _warnings(score: Score | None) -> list[Diagnostic]:
    return too_high(score, RATE / 2) if score else []


def tuning_in(reading: Reading, setting: Setting) -> Tuned:
    return reading.tunings.at(setting.start, setting.value("part"))


def scale_in(reading: Reading, setting: Setting) -> Gamut | None:
    """The scale that the notes of a score line, a directive or its block belong to."""
    name = setting.value("scale")
    if name is not None and setting.directive in (DefineScale, DefineManualMapping):
        return reading.scales.known.get(name)
    return tuning_in(reading, setting).gamut

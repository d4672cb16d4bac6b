"""What one compile of a document leaves for the editor to ask about."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from lsprotocol import types

from syntoniq.csound.cue_sheet import too_high
from syntoniq.notations import compile_text, is_syntoniq
from syntoniq.score.density import too_dense
from syntoniq.score.score import Score
from syntoniq.score.tempo import TempoMap
from syntoniq.stq.directives import DefineManualMapping, DefineScale
from syntoniq.stq.expansion import INCLUDED_HERE
from syntoniq.stq.finishing import finish
from syntoniq.stq.reading import Reading
from syntoniq.stq.scales import Gamut
from syntoniq.stq.tunings import Tuned
from syntoniq.text.diagnostics import Diagnostic, GiveUp, Report
from syntoniq.text.source import NOWHERE, Source, Span, UnreadableError
from syntoniqd.audio.device import RATE
from syntoniqd.log import ignoring
from syntoniqd.lsp.open_files import OpenFiles
from syntoniqd.lsp.positions import Page
from syntoniqd.lsp.tokens import Setting, Token, scan, token_at
from syntoniqd.watching.includers import involving


@dataclass(frozen=True)
class Analysis:
    page: Page
    diagnostics: list[Diagnostic]
    compiles: bool
    has_dependencies: bool = False
    marks: list[tuple[str, Span]] = field(default_factory=list)
    """Each label and its place in the document, from the top down."""
    reading: Reading | None = None
    """The compiler's reading of a Syntoniq score, even with errors, unless it is past a limit."""
    tokens: list[Token] = field(default_factory=list)
    """The tokens of the reading's text, in which macros are expanded."""
    score: Score | None = None
    """The compiled score. If the document is only a fragment, it is the score that includes it."""
    files: frozenset[str] = frozenset()
    """The real paths of the score and of what it includes."""

    @property
    def score_uri(self) -> str:
        """The URI of the score that plays the document's music."""
        return (
            self.page_of(self.reading.reporter.report.source).uri if self.reading else self.page.uri
        )

    def token_at(self, position: types.Position) -> Token | None:
        offset: int | None = self.page.offset(position)
        if self.reading and offset is not None:
            offset = expanded(self.reading, self.page, offset)
        return None if offset is None else token_at(self.tokens, offset)

    def place(self, span: Span) -> tuple[Page, Span]:
        """The file in which a span of the reading is written, and where."""
        return self.locate(self.reading.reporter.expansion.real(span) if self.reading else span)

    def locate(self, real: Span) -> tuple[Page, Span]:
        """Return the file in which a span of the Score is written, and where."""
        whole = self.reading.reporter.report.source if self.reading else self.page.source
        source, span = whole.locate(real)
        return self.page_of(source), span

    def page_of(self, source: Source) -> Page:
        if source.path == self.page.source.path:
            return self.page
        return Page(source.path.absolute().as_uri(), source, self.page.encoding)


def start_in(whole: Source, page: Page) -> int:
    """The offset at which a score has a page's text."""
    return next((file.start for file in whole.included if file.source.path == page.source.path), 0)


def expanded(reading: Reading, page: Page, offset: int) -> int | None:
    """Where a character of the page first comes in the reading's text."""
    reporter = reading.reporter
    if reporter.report.source.included and offset == len(page.source.text):
        offset -= 1  # a cursor at the very end stands for what is before it
    return reporter.expansion.expanded(start_in(reporter.report.source, page) + offset)


def analyse(page: Page, files: OpenFiles | None = None) -> Analysis:
    """Compile a document. A file that is no whole score is judged within one that includes it."""
    source = page.source
    if not is_syntoniq(source.path):
        compilation = compile_text(source.text, source.path)
        score = compilation.score
        found = [*compilation.diagnostics, *_unplayable(score)]
        # A loop in a program makes many marks at one place, of which the first stands for it.
        first = {mark.span: mark.label for mark in reversed(score.marks if score else ())}
        marks = [(first[span], span) for span in sorted(first) if span != NOWHERE]
        return Analysis(page, found, score is not None, bool(compilation.dependencies), marks)
    files = files or OpenFiles()
    real = os.path.realpath(source.path)

    def read(path: Path) -> Source:
        return source if os.path.realpath(path) == real else files.read(path)

    alone = _as_part_of(source, page, read)
    for whole in () if alone.compiles else files.includers_of(source.path):
        with ignoring(UnreadableError):
            if real in (within := _as_part_of(read(whole), page, read)).files:
                return within
    return alone


def _as_part_of(whole: Source, page: Page, read: Callable[[Path], Source]) -> Analysis:
    # The two halves of `compile_source`, so as to keep the reading when there is no Score.
    report, score, reading = Report(whole, read=read), None, None
    with suppress(GiveUp):
        reading = Reading(report)
        score = finish(reading)
    found = [*dict.fromkeys(report.diagnostics), *_unplayable(score)]
    if whole is not page.source:
        found = involving(page.source.path, found)
    tokens = list(scan(reading.reporter.text)) if reading else []
    files = frozenset(map(os.path.realpath, [whole.path, *report.included]))
    dependent, marks = bool(report.dependencies), _marks(reading, page) if reading else []
    return Analysis(page, found, score is not None, dependent, marks, reading, tokens, score, files)


def _marks(reading: Reading, page: Page) -> list[tuple[str, Span]]:
    """List the document's marks. One that another file's macro makes is shown at the call."""
    expansion, whole = reading.reporter.expansion, reading.reporter.report.source
    marks = []
    for label, mark in reading.timeline.bookmarks.items():
        calls = (span for span, why in expansion.trail(mark.span) if why != INCLUDED_HERE)
        places = map(whole.locate, (expansion.real(mark.span), *calls))
        marks += [(label, span) for source, span in places if source.path == page.source.path][:1]
    return sorted(marks, key=lambda mark: mark[1])


def _unplayable(score: Score | None) -> list[Diagnostic]:
    return [*too_dense(score, TempoMap(score)), *too_high(score, RATE / 2)] if score else []


def tuning_in(reading: Reading, setting: Setting) -> Tuned:
    return reading.tunings.at(setting.start, setting.value("part"))


def scale_in(reading: Reading, setting: Setting) -> Gamut | None:
    """The scale that the notes of a score line, a directive or its block belong to."""
    name = setting.value("scale")
    if name is not None and setting.directive in (DefineScale, DefineManualMapping):
        return reading.scales.known.get(name)
    return tuning_in(reading, setting).gamut

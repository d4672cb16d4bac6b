"""Compiles a document, and keeps the results that the editor's requests are answered from."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from lsprotocol import types

from syntoniq.csound.cue_sheet import too_high
from syntoniq.excerpts import lasting
from syntoniq.intonation.chords import Chord, chords_of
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
from syntoniqd.lsp.positions import Buffer
from syntoniqd.lsp.tokens import Statement, Token, scan, token_at
from syntoniqd.watching.includers import Includers, involving

_MOST_CHORDS = 20_000
"""The most chords of a score that are checked for being out of tune.

Repeats can make millions, which would hold up every keystroke's diagnostics.
"""
_MOST_LOOPED_NOTES = 500
"""About how many notes of an endless score's loops are read for their chords."""


class OpenFiles:
    """Supplies the compiler with the editor's text of open files, in place of the saved text.

    It also finds the scores that include a given file.
    """

    def __init__(self) -> None:
        self._sources: dict[str, Source] = {}
        """The open files by real path. The dict is replaced, never changed, as threads read it."""
        self._includers = Includers(self.read)

    def put(self, source: Source) -> None:
        self._sources = {**self._sources, os.path.realpath(source.path): source}

    def close(self, path: Path) -> None:
        real = os.path.realpath(path)
        self._sources = {other: s for other, s in self._sources.items() if other != real}

    def read(self, path: Path) -> Source:
        return self._sources.get(os.path.realpath(path)) or Source.read(path)

    def includers_of(self, path: Path) -> list[Path]:
        return self._includers.of(path, [source.path for source in self._sources.values()])

    def look_again(self) -> None:
        """Forget which files include which, since that may have changed."""
        self._includers = Includers(self.read)


@dataclass(frozen=True)
class Analysis:
    buffer: Buffer
    diagnostics: list[Diagnostic]
    compiles: bool
    has_dependencies: bool = False
    marks: list[tuple[str, Span]] = field(default_factory=list)
    """Each label and its place in the document, from the top down."""
    reading: Reading | None = None
    """What the compiler gathered while reading a Syntoniq score, even one that has errors.

    It is None for other notations, and for a score that exceeds a compiler limit.
    """
    tokens: list[Token] = field(default_factory=list)
    """The tokens of the score's text, after its macros are expanded."""
    score: Score | None = None
    """The compiled score. For a document that is only a fragment, this is the including score."""
    files: frozenset[str] = frozenset()
    """The real paths of the score's file and of every file that it includes."""
    chords: list[Chord] = field(default_factory=list)

    @property
    def score_uri(self) -> str:
        """The URI of the score that plays the document's music."""
        return self.buffer_of(self._whole).uri

    @property
    def _whole(self) -> Source:
        return self.reading.reporter.report.source if self.reading else self.buffer.source

    def token_at(self, position: types.Position) -> Token | None:
        offset: int | None = self.buffer.offset(position)
        if self.reading and offset is not None:
            offset = expanded(self.reading, self.buffer, offset)
        return None if offset is None else token_at(self.tokens, offset)

    def place(self, span: Span) -> tuple[Buffer, Span]:
        """Find the file, and the range in it, that a range of the macro-expanded text came from."""
        return self.locate(self.reading.reporter.expansion.real(span) if self.reading else span)

    def locate(self, real: Span) -> tuple[Buffer, Span]:
        """Find the file, and the range in it, that a range in the compiled Score refers to."""
        source, span = self._whole.locate(real)
        return self.buffer_of(source), span

    def buffer_of(self, source: Source) -> Buffer:
        if source.path == self.buffer.source.path:
            return self.buffer
        return Buffer(source.path.absolute().as_uri(), source, self.buffer.encoding)


def start_in(whole: Source, buffer: Buffer) -> int:
    """The offset at which an included buffer's text starts in the score's source, or else 0."""
    starts = (file.start for file in whole.included if file.source.path == buffer.source.path)
    return next(starts, 0)


def expanded(reading: Reading, buffer: Buffer, offset: int) -> int | None:
    """Turn an offset in the buffer into its first offset in the macro-expanded text, if any."""
    reporter = reading.reporter
    if reporter.report.source.included and offset == len(buffer.source.text):
        offset -= 1  # a cursor at the very end stands for what is before it
    return reporter.expansion.expanded(start_in(reporter.report.source, buffer) + offset)


def analyse(buffer: Buffer, files: OpenFiles | None = None) -> Analysis:
    """Compile a document for the editor.

    A file that does not compile alone is compiled as part of a score that includes it, if any.
    """
    source = buffer.source
    if not is_syntoniq(source.path):
        compilation = compile_text(source.text, source.path)
        score = compilation.score
        found = [*compilation.diagnostics, *_unplayable(score)]
        # A loop in a program makes many marks at one place, of which the first stands for it.
        first = {mark.span: mark.label for mark in reversed(score.marks if score else ())}
        marks = [(first[span], span) for span in sorted(first) if span != NOWHERE]
        return Analysis(buffer, found, score is not None, bool(compilation.dependencies), marks)
    files = files or OpenFiles()
    real = os.path.realpath(source.path)

    def read(path: Path) -> Source:
        return source if os.path.realpath(path) == real else files.read(path)

    alone = _as_part_of(source, buffer, read)
    for whole in () if alone.compiles else files.includers_of(source.path):
        with ignoring(UnreadableError):
            if real in (within := _as_part_of(read(whole), buffer, read)).files:
                return within
    return alone


def _as_part_of(whole: Source, buffer: Buffer, read: Callable[[Path], Source]) -> Analysis:
    # The two halves of `compile_source`, so as to keep the reading when there is no Score.
    report, score, reading = Report(whole, read=read), None, None
    with suppress(GiveUp):
        reading = Reading(report)
        score = finish(reading)
    found = [*dict.fromkeys(report.diagnostics), *_unplayable(score)]
    if whole is not buffer.source:
        found = involving(buffer.source.path, found)
    tokens = list(scan(reading.reporter.text)) if reading else []
    files = frozenset(map(os.path.realpath, [whole.path, *report.included]))
    dependent, marks = bool(report.dependencies), _marks(reading, buffer) if reading else []
    score = score and _opening(score)
    chords = list(islice(chords_of(score), _MOST_CHORDS)) if score else []
    return Analysis(
        buffer, found, score is not None, dependent, marks, reading, tokens, score, files, chords
    )


def _opening(score: Score) -> Score:
    """A score with all its notes, or an endless one with those of its first few bars."""
    written = score.as_written or score
    if not (endless := written.endless):
        return score
    ticks = _MOST_LOOPED_NOTES / sum(layer.weight / layer.length for layer in endless.layers)
    end = min(written.length, endless.start + ticks)
    return lasting(score, math.ceil(end / written.ticks_per_beat))


def _marks(reading: Reading, buffer: Buffer) -> list[tuple[str, Span]]:
    """List each mark's label and place in the document, from the top down.

    A mark that another file's macro makes is placed at the macro's call.
    """
    expansion, whole = reading.reporter.expansion, reading.reporter.report.source
    marks = []
    for label, mark in reading.timeline.bookmarks.items():
        calls = (span for span, why in expansion.trail(mark.span) if why != INCLUDED_HERE)
        places = map(whole.locate, (expansion.real(mark.span), *calls))
        marks += [(label, span) for source, span in places if source.path == buffer.source.path][:1]
    return sorted(marks, key=lambda mark: mark[1])


def _unplayable(score: Score | None) -> list[Diagnostic]:
    return [*too_dense(score, TempoMap(score)), *too_high(score, RATE / 2)] if score else []


def tuning_in(reading: Reading, statement: Statement) -> Tuned:
    part = statement.value("part")
    tuned = reading.tunings.at(statement.start, part)
    return tuned if statement.directive else reading.tunings.for_part(tuned, part)


def scale_in(reading: Reading, statement: Statement) -> Gamut | None:
    """The scale that the notes of a score line, a directive or its block belong to."""
    name = statement.value("scale")
    if name is not None and statement.directive in (DefineScale, DefineManualMapping):
        return reading.scales.known.get(name)
    return tuning_in(reading, statement).gamut

"""The events of a score in the order they are written, with its marks, tempos and repeats."""

import re
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator, Sized
from fractions import Fraction
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

from syntoniq.score.score import Dynamic, Mark, Note, Purity, Repeat, Segment, Tempo
from syntoniq.stq import directives
from syntoniq.stq.bar_numbers import BarNumbers, Numbering
from syntoniq.stq.changes import SettingHistory
from syntoniq.stq.items import beats_text
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.strum import Strumming
from syntoniq.stq.ticks import Ticks
from syntoniq.text import limits
from syntoniq.text.diagnostics import shortened
from syntoniq.text.source import Span
from syntoniq.tuning.scale import Tuning

START = itemgetter(0)
_MOST_OPEN = 8
_STAFF_SIGNATURE = re.compile(r"[0-9]+/(?:4|8|16|32|64)|(?:3|[0-9]*[02468])/2")
"""Matches a staff time signature, such as 3/4, written by mistake as a number of beats.

It does not match 5/2 or 7/2, which are the right numbers of beats for 5/8 and 7/8.
"""


class Bookmark(NamedTuple):
    """A mark in the score, with the length of each list of events at that point, for repeats."""

    tick: int
    span: Span
    notes: int
    dynamics: int
    tempos: int
    marks: int
    repeats: int
    settings: tuple[int, ...]
    open: list[tuple[Span, str]]


class Timeline:
    def __init__(self, ticks: Ticks, reporter: Reporter) -> None:
        self.ticks = ticks
        self._reporter = reporter
        self.now = 0
        self.notes: list[Note] = []
        self.dynamics: list[Dynamic] = []
        self.tempos: list[Tempo] = []
        """The tempos, kept in time order since one may be written ahead of its time."""
        self.marks: list[Mark] = []
        self.repeats: list[Repeat] = []
        self.tunings: SettingHistory[Tuning] = SettingHistory()
        self.signatures: SettingHistory[Fraction] = SettingHistory()
        self.bar_numbers = BarNumbers()
        self._bar_length: Fraction | None = None
        self.bar_length_spans: dict[Fraction, Span] = {}
        self.strums: SettingHistory[Strumming] = SettingHistory()
        self.purities: SettingHistory[Purity] = SettingHistory()
        self._settings: list[SettingHistory[Any]] = [self.tunings, self.signatures]
        self._settings += [self.strums, self.purities]
        self.bookmarks: dict[str, Bookmark] = {}
        self.open: dict[object, tuple[Span, str]] = {}
        """The ties, glides and hairpins that have not ended yet, each with its span and its kind.
        """
        self.tied_segments = 0
        """The number of tied segments after each note's first, which count towards the limit."""

    def advance(self, ticks: int, span: Span) -> None:
        self.now += ticks
        if self.now > limits.LITERAL * self.ticks.per_beat:
            self._reporter.give_up(span, f"the score is longer than {limits.LITERAL} beats")

    def make_room(self, events: int, span: Span) -> None:
        events += _total(self.notes, self.dynamics, self.tempos, self.marks, self.repeats)
        events += len(self.bar_numbers)
        # The default tuning is there before the score says anything.
        if events + self.tied_segments + _total(*self._settings) - 1 > limits.EVENTS:
            self._reporter.too_many_events(span)

    def tempo(self, directive: directives.Tempo) -> None:
        start, ramp = self.now + self.ticks.of(directive.start_time), None
        if directive.end_bpm and directive.duration:
            ramp = (start + self.ticks.of(directive.duration), directive.end_bpm)
        insort(self.tempos, Tempo(start, directive.bpm, ramp, directive.call.span), key=START)

    def time_signature(self, directive: directives.TimeSignature) -> None:
        pickup, numbered = directive.pickup, directive.pickup or directive.bar is not None
        if not (beats := directive.beats or (self._bar_length if numbered else None)):
            message = "'time_signature' needs 'beats': a number of beats above zero"
            hint = "only 'pickup' or 'bar' after an earlier time_signature can do without it"
            self._reporter.error("parameter", directive.call.span, message, hint=hint)
            return
        self._bar_length = beats
        self.bar_length_spans.setdefault(beats, directive.call.span)
        self.signatures.set(self.now, None, beats)
        if numbered:
            self.bar_numbers.add(Numbering(self.now, pickup, directive.bar))
        if pickup and pickup >= beats:
            message = f"an upbeat must be shorter than a bar, which lasts {beats_text(beats)}"
            hint = "to number a whole bar 0, write bar=0"
            self._reporter.error("value", directive.span("pickup"), message, hint=hint)
        span = directive.span("beats")
        if written := _STAFF_SIGNATURE.fullmatch(self._reporter.text, *span):
            length = beats_text(beats)
            message = f"'beats' is a number of beats, so each bar lasts {length}"
            hint = f"for {written[0]} time, write beats={written[0].partition('/')[0]}"
            self._reporter.warning("value", span, message, hint=hint)

    def strum(self, directive: directives.Strum) -> None:
        strumming = Strumming(self.ticks.of(directive.gap), directive.on_beat)
        self.strums.set_for(self.now, directive.part, strumming)

    def pure_chords(self, directive: directives.PureChords) -> None:
        purity = Purity(float(directive.within), directive.limit)
        self.purities.set_for(self.now, directive.part, purity)

    def mark(self, directive: directives.Mark) -> None:
        label, span = directive.label, directive.span("label")
        if label in self.bookmarks:
            message = f"there is already a mark '{shortened(label)}'"
            self._reporter.duplicate(span, message, self.bookmarks[label].span)
            return
        self.bookmarks[label] = Bookmark(
            self.now,
            span,
            len(self.notes),
            len(self.dynamics),
            bisect_right(self.tempos, self.now, key=START),
            len(self.marks),
            len(self.repeats),
            tuple(map(len, self._settings)),
            list(islice(self.open.values(), _MOST_OPEN)),
        )
        self.marks.append(Mark(self.now, label, span))

    def repeat(self, directive: directives.Repeat) -> None:
        start = self._find(directive.start, directive.span("start"))
        end = self._find(directive.end, directive.span("end"))
        if directive.times > 1 and self._reporter.report.strict:
            message = "the reference implementation ignores 'times', and makes one copy"
            self._reporter.warning("extension", directive.span("times"), message)
        faults = list(self._faults(start, end))
        for message, related in faults:
            self._reporter.error("repeat", directive.call.span, message, related)
        if start and end and not faults:
            self._copy(directive, start, end)

    def _find(self, label: str, span: Span) -> Bookmark | None:
        if label not in self.bookmarks and not self._reporter.skipped:
            message = f"no mark '{shortened(label)}' comes before this"
            hint = self._reporter.suggest(label, self.bookmarks)
            self._reporter.error("unknown-mark", span, message, hint=hint)
        return self.bookmarks.get(label)

    def _faults(
        self, start: Bookmark | None, end: Bookmark | None
    ) -> Iterator[tuple[str, list[tuple[Span, str]]]]:
        def still_open(things: list[tuple[Span, str]]) -> list[tuple[Span, str]]:
            return [(span, f"this {what} is still open") for span, what in things]

        here = list(islice(self.open.values(), _MOST_OPEN))
        if here and not (end and end.open == here):
            yield f"a {here[0][1]} cannot run on into a repeat", still_open(here)
        if end and end.open:
            related = [(end.span, "the end mark"), *still_open(end.open)]
            yield f"a {end.open[0][1]} cannot run past the end mark of a repeat", related
        if not start or not end:
            return
        if start.tick >= end.tick:
            related = [(m.span, f"at beat {self.ticks.beats(m.tick)}") for m in (start, end)]
            yield "the start mark of a repeat must come before its end mark", related
        for tempo in self._tempos(start, end):
            if tempo.ramp and tempo.ramp[0] > end.tick:
                over = beats_text(self.ticks.beats(tempo.ramp[0] - end.tick))
                related = [(end.span, "the end mark"), (tempo.span, f"this runs {over} past it")]
                yield "a gradual tempo change must finish inside the repeated music", related

    def _tempos(self, start: Bookmark, end: Bookmark) -> list[Tempo]:
        return self.tempos[start.tempos : bisect_left(self.tempos, end.tick, key=START)]

    def _copy(self, directive: directives.Repeat, start: Bookmark, end: Bookmark) -> None:
        span, length = directive.call.span, end.tick - start.tick
        notes = self.notes[start.notes : end.notes]
        dynamics = self.dynamics[start.dynamics : end.dynamics]
        tempos = self._tempos(start, end)
        marks = self.marks[start.marks + 1 : end.marks]
        labels = (directive.start, directive.end, directive.span("start"), directive.span("end"))
        # The copy's own Repeat is shifted and deepened with the inner ones, so it starts at -1.
        repeats = [Repeat(start.tick, end.tick, *labels, -1)]
        repeats += self.repeats[start.repeats : end.repeats]
        if max(repeat.depth for repeat in repeats) + 1 >= limits.NESTING:
            self._reporter.give_up(span, f"repeats are nested more than {limits.NESTING} deep")
        passages = [
            changes.passage(first, last, start.tick, end.tick)
            for changes, first, last in zip(
                self._settings, start.settings, end.settings, strict=True
            )
        ]
        numberings = self.bar_numbers.passage(start.tick, end.tick, self.now)
        signatures = passages[self._settings.index(self.signatures)]
        if numberings and len(signatures) > 1 and signatures[-2][2] == signatures[-1][2]:
            # Music with an upbeat ends inside a bar, which the same signature would start afresh.
            signatures.pop()
        segments = sum(len(note.segments) for note in notes)
        others = _total(dynamics, tempos, marks, repeats, numberings, *passages)
        self.make_room((segments + others) * directive.times, span)
        self.tied_segments += (segments - len(notes)) * directive.times
        for _ in range(directive.times):
            by = self.now - start.tick
            self.notes += _shifted_notes(notes, by)
            self.dynamics += [
                Dynamic(tick + by, part, level, ramp and (ramp[0] + by, ramp[1]), at, text, d + 1)
                for tick, part, level, ramp, at, text, d in dynamics
            ]
            for tick, bpm, ramp, at, depth in tempos:
                copy = Tempo(tick + by, bpm, ramp and (ramp[0] + by, ramp[1]), at, depth + 1)
                insort(self.tempos, copy, key=START)
            self.marks += [Mark(m.start + by, m.label, m.span, m.depth + 1) for m in marks]
            self.repeats += [Repeat(r[0] + by, r[1] + by, *r[2:6], r.depth + 1) for r in repeats]
            for changes, passage in zip(self._settings, passages, strict=True):
                changes.entries += [(tick + by, part, value) for tick, part, value in passage]
            for numbering in numberings:
                self.bar_numbers.add(numbering._replace(tick=numbering.tick + by))
            self.advance(length, span)


def _total(*lists: Sized) -> int:
    return sum(map(len, lists))


def _shifted_notes(notes: list[Note], by: int) -> Iterator[Note]:
    new = tuple.__new__
    for start, end, part, number, attributes, segments, depth in notes:
        moved = tuple([new(Segment, (s[0] + by, s[1] + by, *s[2:])) for s in segments])
        yield new(Note, (start + by, end + by, part, number, attributes, moved, depth + 1))

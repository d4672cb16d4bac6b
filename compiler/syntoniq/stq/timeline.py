"""The events of a score in the order they are written, with its marks, tempos and repeats."""

import re
from bisect import bisect_right, insort
from collections.abc import Sized
from fractions import Fraction
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

from syntoniq.score.fermatas import Fermata
from syntoniq.score.score import Dynamic, Mark, Note, Purity, Repeat, Tempo
from syntoniq.score.strum import Strumming
from syntoniq.stq import directives
from syntoniq.stq.bar_numbers import BarNumbers, Numbering
from syntoniq.stq.changes import SettingHistory
from syntoniq.stq.items import beats_text
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.ticks import Ticks
from syntoniq.text import limits
from syntoniq.text.diagnostics import shortened
from syntoniq.text.source import Span
from syntoniq.tuning.scale import Tuning

START = itemgetter(0)
MOST_OPEN = 8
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
    fermatas: int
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
        self.fermatas: list[Fermata] = []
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
        self.settings: list[SettingHistory[Any]] = [self.tunings, self.signatures]
        self.settings += [self.strums, self.purities]
        self.bookmarks: dict[str, Bookmark] = {}
        self.open: dict[object, tuple[Span, str]] = {}
        """The ties, glides and hairpins that have not ended yet, each with its span and its kind.
        """
        self.other_events = 0
        """The tied segments and the notes of loops, which count towards the limit too."""

    def advance(self, ticks: int, span: Span) -> None:
        self.now += ticks
        if self.now > limits.LITERAL * self.ticks.per_beat:
            self._reporter.give_up(span, f"the score is longer than {limits.LITERAL} beats")

    def make_room(self, events: int, span: Span) -> None:
        events += total(self.notes, self.dynamics, self.tempos, self.marks, self.repeats)
        events += len(self.bar_numbers)
        # The default tuning is there before the score says anything.
        if events + self.other_events + total(*self.settings) - 1 > limits.EVENTS:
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
            len(self.fermatas),
            bisect_right(self.tempos, self.now, key=START),
            len(self.marks),
            len(self.repeats),
            tuple(map(len, self.settings)),
            list(islice(self.open.values(), MOST_OPEN)),
        )
        self.marks.append(Mark(self.now, label, span))


def total(*lists: Sized) -> int:
    return sum(map(len, lists))

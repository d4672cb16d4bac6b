"""The `repeat` directive: checks the passage between two marks, and copies it."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from itertools import islice

from syntoniq.score.practice import notes_with_pitches
from syntoniq.score.region import cut_note
from syntoniq.score.score import Dynamic, Mark, Note, Repeat, Segment, Tempo
from syntoniq.stq import directives
from syntoniq.stq.changes import Entry
from syntoniq.stq.items import beats_text
from syntoniq.stq.loops import Loops
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.timeline import MOST_OPEN, START, Bookmark, Timeline, total
from syntoniq.stq.tunings import Tunings
from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.source import Span
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Tuning


class Repeats:
    def __init__(
        self, timeline: Timeline, tunings: Tunings, loops: Loops, reporter: Reporter
    ) -> None:
        self._timeline, self._tunings, self._loops = timeline, tunings, loops
        self._reporter = reporter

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
            try:
                self._copy(directive, start, end)
            except LiteralError as error:
                self._reporter.refuse(directive.span("transpose"), error)

    def _find(self, label: str, span: Span) -> Bookmark | None:
        bookmarks = self._timeline.bookmarks
        if label not in bookmarks and not self._reporter.skipped:
            message = f"no mark '{shortened(label)}' comes before this"
            hint = self._reporter.suggest(label, bookmarks)
            self._reporter.error("unknown-mark", span, message, hint=hint)
        return bookmarks.get(label)

    def _faults(
        self, start: Bookmark | None, end: Bookmark | None
    ) -> Iterator[tuple[str, list[tuple[Span, str]]]]:
        def still_open(things: list[tuple[Span, str]]) -> list[tuple[Span, str]]:
            return [(span, f"this {what} is still open") for span, what in things]

        beats = self._timeline.ticks.beats
        here = list(islice(self._timeline.open.values(), MOST_OPEN))
        if here and not (end and end.open == here):
            yield f"a {here[0][1]} cannot run on into a repeat", still_open(here)
        if end and end.open:
            related = [(end.span, "the end mark"), *still_open(end.open)]
            yield f"a {end.open[0][1]} cannot run past the end mark of a repeat", related
        if not start or not end:
            return
        if start.tick >= end.tick:
            related = [(m.span, f"at beat {beats(m.tick)}") for m in (start, end)]
            yield "the start mark of a repeat must come before its end mark", related
        for tempo in self._tempos(start, end):
            if tempo.ramp and tempo.ramp[0] > end.tick:
                over = beats_text(beats(tempo.ramp[0] - end.tick))
                related = [(end.span, "the end mark"), (tempo.span, f"this runs {over} past it")]
                yield "a gradual tempo change must finish inside the repeated music", related

    def _tempos(self, start: Bookmark, end: Bookmark) -> list[Tempo]:
        tempos = self._timeline.tempos
        return tempos[start.tempos : bisect_left(tempos, end.tick, key=START)]

    def _notes(self, directive: directives.Repeat, start: Bookmark, end: Bookmark) -> list[Note]:
        """The notes to copy. A voice that is looping has none, since its loop goes on."""
        notes = self._timeline.notes[start.notes : end.notes]
        for played in self._loops.played:
            first, last = (bisect_left(played, mark.tick, key=START) for mark in (start, end))
            notes += (cut_note(note, start.tick, end.tick) for note in played[first:last])
        if (looping := self._loops.voices) or directive.omit:
            notes = [n for n in notes if n[2:4] not in looping and n.part not in directive.omit]
        if interval := directive.transpose:
            span = directive.span("transpose")
            drums = set(filter(self._tunings.is_kit, {note.part for note in notes}))
            notes = notes_with_pitches(
                notes, lambda pitch: self._tunings.counted(pitch * interval, span), drums
            )
        return notes

    def _moved(
        self, passage: list[Entry[Tuning]], end: int, interval: Pitch, span: Span
    ) -> list[Entry[Tuning]]:
        """A passage's tunings, transposed up to its end, so that loops and keys go with it."""
        return [
            (tick, part, tuning._replace(base=self._tunings.counted(tuning.base * interval, span)))
            if tuning and tick < end
            else (tick, part, tuning)
            for tick, part, tuning in passage
        ]

    def _copy(self, directive: directives.Repeat, start: Bookmark, end: Bookmark) -> None:
        timeline, span, length = self._timeline, directive.call.span, end.tick - start.tick
        notes = self._notes(directive, start, end)
        dynamics = timeline.dynamics[start.dynamics : end.dynamics]
        fermatas = timeline.fermatas[start.fermatas : end.fermatas]
        tempos = self._tempos(start, end)
        marks = timeline.marks[start.marks + 1 : end.marks]
        labels = (directive.start, directive.end, directive.span("start"), directive.span("end"))
        # The copy's own Repeat is shifted and deepened with the inner ones, so it starts at -1.
        repeats = [Repeat(start.tick, end.tick, *labels, -1)]
        repeats += timeline.repeats[start.repeats : end.repeats]
        if max(repeat.depth for repeat in repeats) + 1 >= limits.NESTING:
            self._reporter.give_up(span, f"repeats are nested more than {limits.NESTING} deep")
        moved = directive.transpose and timeline.tunings
        passages = {
            changes: changes.passage(first, last, start.tick, end.tick, whole=changes is moved)
            for changes, first, last in zip(
                timeline.settings, start.settings, end.settings, strict=True
            )
        }
        if interval := directive.transpose:
            passages[timeline.tunings] = self._moved(
                passages[timeline.tunings], end.tick, interval, span
            )
        numberings = timeline.bar_numbers.passage(start.tick, end.tick, timeline.now)
        signatures = passages[timeline.signatures]
        if numberings and len(signatures) > 1 and signatures[-2][2] == signatures[-1][2]:
            # Music with an upbeat ends inside a bar, which the same signature would start afresh.
            signatures.pop()
        segments = sum(len(note.segments) for note in notes)
        others = total(dynamics, fermatas, tempos, marks, repeats, numberings, *passages.values())
        timeline.make_room((segments + others) * directive.times, span)
        timeline.other_events += (segments - len(notes)) * directive.times
        self._loops.rest(directive.omit, length * directive.times)
        for _ in range(directive.times):
            by = timeline.now - start.tick
            timeline.notes += _shifted_notes(notes, by)
            timeline.dynamics += [
                Dynamic(tick + by, part, level, ramp and (ramp[0] + by, ramp[1]), at, text, d + 1)
                for tick, part, level, ramp, at, text, d in dynamics
            ]
            timeline.fermatas += [
                f._replace(start=f.start + by, end=f.end + by, depth=f.depth + 1) for f in fermatas
            ]
            for tick, bpm, ramp, at, depth in tempos:
                copy = Tempo(tick + by, bpm, ramp and (ramp[0] + by, ramp[1]), at, depth + 1)
                insort(timeline.tempos, copy, key=START)
            timeline.marks += [Mark(m.start + by, m.label, m.span, m.depth + 1) for m in marks]
            timeline.repeats += [Repeat(r[0] + by, r[1] + by, *r[2:6], r[6] + 1) for r in repeats]
            for changes, passage in passages.items():
                changes.entries += [(tick + by, part, value) for tick, part, value in passage]
            for numbering in numberings:
                timeline.bar_numbers.add(numbering._replace(tick=numbering.tick + by))
            timeline.advance(length, span)


def _shifted_notes(notes: list[Note], by: int) -> Iterator[Note]:
    new = tuple.__new__
    for start, end, part, number, attributes, segments, depth in notes:
        moved = tuple([new(Segment, (s[0] + by, s[1] + by, *s[2:])) for s in segments])
        yield new(Note, (start + by, end + by, part, number, attributes, moved, depth + 1))

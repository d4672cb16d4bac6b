"""Turns note lines into notes. Every written-out note passes through `NoteLines.read`."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from syntoniq.score.articulation import PLAIN, Articulator, Modifiers
from syntoniq.score.fermatas import Fermata
from syntoniq.score.layers import Figure, Head, Turn
from syntoniq.score.score import Note, Segment
from syntoniq.stq.figures import FigureError, read_word
from syntoniq.stq.items import BAR, GROUP, Items, extension_in
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import Line
from syntoniq.stq.ticks import STACCATO
from syntoniq.stq.timeline import Timeline
from syntoniq.stq.tunings import Tuned, Tunings
from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.source import Span
from syntoniq.tuning.pitch import Pitch

Voice = tuple[str, int]

_CHORD_NUMBERS = 1000
"""The extra notes of line 0's chords are numbered from 1001, those of line 1's from 2001."""


class MeasuredLine(NamedTuple):
    line: Line
    bar_ends: list[int]
    """The tick of each bar check, and of the line's end."""
    certain: bool
    """Whether the line's length is known. An error may hide it."""


class NoteLines:
    def __init__(
        self, lines: Sequence[Line], timeline: Timeline, tunings: Tunings, reporter: Reporter
    ) -> None:
        """`lines` are all the lines of the score."""
        self._lines, self._timeline = lines, timeline
        self._tunings, self._reporter = tunings, reporter
        self._items = Items(timeline.ticks.of_text)
        self._articulators: dict[Voice, Articulator] = {}
        self.dot = timeline.ticks.of(STACCATO)

    def read(self, line: Line, number: int) -> MeasuredLine:
        # This loop is most of a compile, so it keeps to locals and skips NamedTuple's __new__.
        part, _, (_, after), words = line
        voice, tuned, timeline = (part, number), self._tunings.of(part), self._timeline
        items, pitch_of, find = self._items, tuned.pitches.get, self._reporter.text.find
        add, new, plain = timeline.notes.append, tuple.__new__, PLAIN.attributes
        if not (articulator := self._articulators.get(voice)):
            articulator = Articulator(part, (number,), timeline.notes, self.dot)
            self._articulators[voice] = articulator
        held, has_kits = articulator.held, self._tunings.has_kits
        now, length, certain = timeline.now, 0, True
        bar_ends: list[int] = []
        for word in words:
            at = find(word, after)
            after = at + len(word)
            if word == BAR:
                bar_ends.append(now)
                continue
            ticks, note, modifiers = items[word]
            if ticks:
                length = ticks
            elif not length:
                length, certain = 1, False
                if note or not modifiers:
                    self.no_duration(word, Span(at, after))
            end = now + length
            if note and not modifiers and not held:
                pitch = pitch_of(note) or self.pitch(tuned, note, word, at)
                segment = new(Segment, (now, end, pitch, None, new(Span, (at, after)), word))
                add(new(Note, (now, end, part, number, plain, (segment,), 0)))
            elif note:
                span = new(Span, (at, after))
                if isinstance(modifiers, LiteralError):
                    self._reporter.refuse(span, modifiers)
                    modifiers = PLAIN
                elif modifiers and modifiers.fermata:
                    timeline.fermatas.append(Fermata(now, end, modifiers.fermata, span))
                if has_kits and modifiers:
                    self._refuse_held_drum(part, Head(note, modifiers, span, word))
                pitch = pitch_of(note) or self.pitch(tuned, note, word, at)
                segment = new(Segment, (now, end, pitch, None, span, word))
                articulator.note(segment, modifiers or PLAIN)
            elif not isinstance(modifiers, LiteralError):
                if modifiers and modifiers.fermata:
                    timeline.fermatas.append(Fermata(now, end, modifiers.fermata, Span(at, after)))
                if held:
                    articulator.rest(end)
            elif not GROUP.match(word):
                self._reporter.refuse(Span(at, after), modifiers)
                certain = False
                articulator.release()
            elif not self._chord(articulator, voice, word, Span(at, after), now, end):
                certain = False
                articulator.release()
            elif not certain and not ticks and now == timeline.now:
                self.no_duration(word, Span(at, after))
            now = end
        if articulator.ties:
            timeline.other_events += articulator.ties
            articulator.ties = 0
        if held or voice in timeline.open:
            self._note_what_is_open(voice, articulator)
        if self._reporter.report.strict:
            self._refuse_extensions(line)
        if not words or words[0] == BAR:
            self._badly_started(line)
            certain = False
        bar_ends.append(now)
        return new(MeasuredLine, (line, bar_ends, certain))

    def release(self) -> None:
        """End the notes whose ties or glides have no note to go to."""
        for articulator in self._articulators.values():
            articulator.release()

    def placed(self, line: Line) -> Iterator[tuple[str, int]]:
        """Each word of a line, with its offset in the text."""
        after = line.leader.end
        for word in line.words:
            yield word, (at := self._reporter.text.find(word, after))
            after = at + len(word)

    def figure(
        self, part: str, word: str, at: int, first_head: int
    ) -> tuple[int, Figure | None, list[Head]]:
        """A word's ticks, figure and heads. The figure is None once an error is reported."""
        try:
            duration, figure, heads = read_word(word, first_head)
            ticks = self._items.ticks(duration)
        except LiteralError as error:
            start, end = error.place if isinstance(error, FigureError) else (0, len(word))
            self._reporter.refuse(Span(at + start, at + end), error)
            return 0, None, []
        placed = [Head(n, m, Span(at + start, at + end), t) for n, m, (start, end), t in heads]
        for head in placed if self._tunings.has_kits else ():
            self._refuse_held_drum(part, head)
        return ticks, figure, placed

    def numbers(self, voice: Voice, count: int) -> tuple[int, ...]:
        """The note numbers for a chord on a line: its own, and then some that no line has."""
        part, number = voice
        extra = (_CHORD_NUMBERS * (number + 1) + place for place in range(1, count))
        # No score can write a number past the limit, and no other chord comes to the same one.
        beyond = _CHORD_NUMBERS * (limits.LITERAL + 2)
        return number, *(n + beyond * ((part, n) in self._written_voices) for n in extra)

    def refuse_open(self, voice: Voice, span: Span, keyword: str) -> None:
        """Report a tie or glide that runs into a `loop` or `stop` line, and end it."""
        if still_open := self._timeline.open.pop(voice, None):
            place, what = still_open
            message = f"a {what} cannot run on into '{keyword}'"
            self._reporter.error("unresolved", place, message, [(span, "the voice's next line")])
            self._articulators[voice].release()

    def pitch(self, tuned: Tuned, note: str, word: str, at: int) -> Pitch:
        """A note's pitch. After an error it is the base, so that ties and lengths are checked."""
        if tuned.doubtful:
            return tuned.base
        start = at + word.index(note)
        return self._tunings.pitch(tuned, note, Span(start, start + len(note))) or tuned.base

    def no_duration(self, word: str, span: Span) -> None:
        hint = f"durations do not carry over from line to line: write 1:{word[:40]} for one beat"
        self._reporter.error(
            "duration", span, "the first note of a line needs a duration", (), hint
        )

    @cached_property
    def _written_voices(self) -> set[tuple[str, int | None]]:
        return {line[:2] for line in self._lines}

    def _chord(
        self, articulator: Articulator, voice: Voice, word: str, span: Span, start: int, end: int
    ) -> bool:
        """Add a chord's notes. Returns False once an error is reported."""
        _, figure, heads = self.figure(voice[0], word, span.start, 0)
        if isinstance(figure, Turn):
            hint = "start the line with 'loop'; a chord is written <c e g>"
            self._reporter.error("syntax", span, "notes in turn belong in a loop", hint=hint)
        if not isinstance(figure, range):
            return False
        timeline, tuned = self._timeline, self._tunings.of(voice[0])
        written: list[tuple[Segment, Modifiers]] = []
        for name, modifiers, place, text in heads:
            pitch = tuned.pitches.get(name) or self.pitch(tuned, name, text, place.start)
            written.append((Segment(start, end, pitch, None, place, text), modifiers))
            if modifiers.fermata:
                timeline.fermatas.append(Fermata(start, end, modifiers.fermata, place))
        if len(articulator.numbers) < len(written):
            articulator.numbers = self.numbers(voice, len(written))
        articulator.chord(written)
        if len(timeline.notes) > limits.EVENTS:
            self._reporter.too_many_events(span)
        return True

    def _refuse_held_drum(self, part: str, head: Head) -> None:
        if (head.modifiers.tie or head.modifiers.glide) and head.name in self._tunings.of(
            part
        ).drums:
            message, hint = "a drum has no tie or glide", "it rings out by itself"
            self._reporter.error("modifier", head.span, message, hint=hint)

    def _note_what_is_open(self, voice: Voice, articulator: Articulator) -> None:
        if held := next(iter(articulator.held.values()), None):
            what = "glide" if held.modifiers.glide else "tie"
            self._timeline.open[voice] = (held.segments[-1].span, what)
        else:
            del self._timeline.open[voice]

    def _refuse_extensions(self, line: Line) -> None:
        for word, at in self.placed(line):
            if what := "a chord on one line" if GROUP.match(word) else extension_in(word):
                self._reporter.extension(Span(at, at + len(word)), what)

    def _badly_started(self, line: Line) -> None:
        reporter = self._reporter
        if not line.words and not reporter.expansion.incomplete:
            hint = "write a rest such as 4:~, or leave the line out"
            reporter.error("syntax", line.leader, "this note line is empty", hint=hint)
        if line.words[:1] == [BAR]:
            at = reporter.text.find(BAR, line.leader.end)
            reporter.error("bar-check", Span(at, at + 1), "a note line cannot start with '|'")

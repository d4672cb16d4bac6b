"""Turns note lines into notes. Every note of a score passes through `NoteLines.read`."""

from dataclasses import dataclass
from typing import NamedTuple

from syntoniq.score.score import Note, Segment
from syntoniq.stq.items import BAR, PLAIN, Items, Modifiers
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import Line
from syntoniq.stq.ticks import STACCATO
from syntoniq.stq.timeline import Timeline
from syntoniq.stq.tunings import Tuned, Tunings
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.source import Span
from syntoniq.tuning.pitch import Pitch

Voice = tuple[str, int]


class MeasuredLine(NamedTuple):
    line: Line
    bar_ends: list[int]
    """The tick of each bar check, and of the line's end."""
    certain: bool
    """Whether the line's length is known. An error may hide it."""


@dataclass(slots=True)
class _HeldNote:
    """A note that a tie or glide keeps sounding into the next note of its voice."""

    index: int
    """The note's index in the timeline, which is reserved until it ends."""
    segments: list[Segment]
    modifiers: Modifiers
    written_end: int
    """The tick at which the note would end without staccato."""


class NoteLines:
    def __init__(self, timeline: Timeline, tunings: Tunings, reporter: Reporter) -> None:
        self._timeline = timeline
        self._tunings = tunings
        self._reporter = reporter
        self._items = Items(timeline.ticks.of_text)
        self._held: dict[Voice, _HeldNote] = {}
        self._dot = timeline.ticks.of(STACCATO)

    def read(self, line: Line, number: int) -> MeasuredLine:
        # This loop is most of a compile, so it keeps to locals and skips NamedTuple's __new__.
        part, _, (_, after), words = line
        voice, tuned = (part, number), self._tunings.of(part)
        items, pitch_of, find = self._items, tuned.pitches.get, self._reporter.text.find
        add, new, plain = self._timeline.notes.append, tuple.__new__, PLAIN.attributes
        held = self._held.get(voice)
        now, length, certain = self._timeline.now, 0, True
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
                    self._no_duration(word, Span(at, after))
            end = now + length
            if note and not modifiers and not held:
                pitch = pitch_of(note) or self._pitch(tuned, note, word, at)
                segment = new(Segment, (now, end, pitch, None, new(Span, (at, after)), word))
                add(new(Note, (now, end, part, number, plain, (segment,), 0)))
            elif note:
                span = new(Span, (at, after))
                if isinstance(modifiers, LiteralError):
                    self._reporter.refuse(span, modifiers)
                    modifiers = PLAIN
                pitch = pitch_of(note) or self._pitch(tuned, note, word, at)
                segment = new(Segment, (now, end, pitch, None, span, word))
                held = self._articulate(voice, held, segment, modifiers or PLAIN)
            elif isinstance(modifiers, LiteralError):
                self._reporter.refuse(Span(at, after), modifiers)
                certain, held = False, held and self._release(voice, held)
            elif held:
                held.segments[-1] = held.segments[-1]._replace(end=end)
                held.written_end = end
            now = end
        if not words or words[0] == BAR:
            self._badly_started(line)
            certain = False
        bar_ends.append(now)
        return new(MeasuredLine, (line, bar_ends, certain))

    def _articulate(
        self, voice: Voice, held: _HeldNote | None, segment: Segment, modifiers: Modifiers
    ) -> _HeldNote | None:
        """Adds a note that has modifiers or follows a held one. Returns what is held after it."""
        start, end = segment[:2]
        attributes, tie, glide, dots = modifiers
        if dots and end - start > self._dot:
            shortened = max(end - dots * self._dot, start + self._dot)
            segment = tuple.__new__(Segment, (start, shortened, *segment[2:]))
        if held:
            last = held.segments[-1]
            if held.modifiers.glide or held.written_end < start:
                stop = start if held.written_end < start else last.end
                target = segment.pitch if held.modifiers.glide else None
                held.segments[-1] = Segment(last.start, stop, last.pitch, target, *last[4:])
            if not held.modifiers.tie or attributes != PLAIN.attributes:
                held = self._release(voice, held)
        if held:
            self._timeline.tied_segments += 1
            held.segments.append(segment)
            held.modifiers, held.written_end = modifiers, end
        else:
            notes = self._timeline.notes
            notes.append(tuple.__new__(Note, (*segment[:2], *voice, attributes, (segment,), 0)))
            if not tie and not glide:
                return None
            held = self._held[voice] = _HeldNote(len(notes) - 1, [segment], modifiers, end)
        if not tie and not glide:
            return self._release(voice, held)
        self._timeline.open[voice] = (segment.span, "glide" if glide else "tie")
        return held

    def _release(self, voice: Voice, held: _HeldNote) -> _HeldNote | None:
        """Ends a tied or gliding note and stores it in the timeline. Always returns None."""
        notes, segments = self._timeline.notes, tuple(held.segments)
        first = notes[held.index]
        whole = (first.start, segments[-1].end, *voice, first.attributes, segments, 0)
        notes[held.index] = tuple.__new__(Note, whole)
        del self._held[voice], self._timeline.open[voice]
        return None

    def _pitch(self, tuned: Tuned, note: str, word: str, at: int) -> Pitch:
        """Looks up a note's pitch.

        After an error it returns the base pitch, so that ties and lengths can still be checked.
        """
        if tuned.doubtful:
            return tuned.base
        start = at + word.index(note)
        return self._tunings.pitch(tuned, note, Span(start, start + len(note))) or tuned.base

    def _no_duration(self, word: str, span: Span) -> None:
        hint = f"durations do not carry over from line to line: write 1:{word[:40]} for one beat"
        self._reporter.error(
            "duration", span, "the first note of a line needs a duration", (), hint
        )

    def _badly_started(self, line: Line) -> None:
        reporter = self._reporter
        if not line.words and not reporter.expansion.incomplete:
            hint = "write a rest such as 4:~, or leave the line out"
            reporter.error("syntax", line.leader, "this note line is empty", hint=hint)
        if line.words[:1] == [BAR]:
            at = reporter.text.find(BAR, line.leader.end)
            reporter.error("bar-check", Span(at, at + 1), "a note line cannot start with '|'")

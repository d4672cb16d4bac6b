"""The `loop` and `stop` lines of a score."""

import math
from bisect import bisect_right
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from syntoniq.score.layers import LONGEST_EXPORT_BEATS, Endless, Head, Layer, Step, widest
from syntoniq.score.region import cut_note
from syntoniq.score.score import DEFAULT_BPM, Note
from syntoniq.stq.items import BAR, LOOP
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import Line
from syntoniq.stq.timeline import START, Timeline
from syntoniq.stq.tunings import Bookmark, Tunings
from syntoniq.stq.voices import NoteLines, Voice
from syntoniq.text import limits
from syntoniq.text.source import Span

_WINDOW_BEATS, _WINDOW_NOTES = 4, 256
"""An endless score is worked out in windows of at most this many beats, and about as many notes."""
_SAMPLED_NOTES = 64
"""How many notes of a layer's later passes go into the sample of an endless score."""


class _Running(NamedTuple):
    layer: Layer
    span: Span
    tunings: Bookmark


class Loops:
    def __init__(
        self, timeline: Timeline, tunings: Tunings, lines: NoteLines, reporter: Reporter
    ) -> None:
        self._timeline, self._tunings, self._lines = timeline, tunings, lines
        self._reporter = reporter
        self.running: dict[Voice, _Running] = {}
        self.played: list[list[Note]] = []
        """The notes of each loop that has ended."""
        self.endless: Endless | None = None
        """The score's layers, once `finish` has found that it has no end."""

    @property
    def voices(self) -> set[Voice]:
        """The voices that are looping now, with those of their chords."""
        return {(r.layer.part, n) for r in self.running.values() for n in r.layer.numbers}

    def read(self, line: Line, number: int) -> None:
        """Obey a line that starts with `loop` or `stop`."""
        reporter, voice = self._reporter, (line.part, number)
        words = list(self._lines.placed(line))
        keyword, span = words[0][0], Span(words[0][1], words[0][1] + len(words[0][0]))
        reporter.extension(span, f"'{keyword}'")
        self._lines.refuse_open(voice, span, keyword)
        if keyword != LOOP and words[1:]:
            reporter.error("syntax", span, "nothing may follow 'stop' on its line")
        elif keyword != LOOP and voice not in self.running and not reporter.report.failed:
            reporter.warning("block", span, "this voice is not looping, so nothing is stopped")
        self.end(voice)
        if keyword == LOOP and (layer := self._layer(voice, span, words[1:])):
            self.running[voice] = _Running(layer, span, self._tunings.bookmark(line.part))

    def end(self, voice: Voice) -> None:
        """End the voice's loop here, if it has one. A note that is sounding is cut."""
        if running := self.running.pop(voice, None):
            timeline, start = self._timeline, running.layer.start
            events = -((start - timeline.now) // running.layer.length) * running.layer.weight
            timeline.make_room(events, running.span)
            timeline.other_events += events
            notes = self._tuned(running).notes(start, timeline.now)
            self.played.append([cut_note(note, start, timeline.now) for note in notes])

    def rest(self, parts: tuple[str, ...], ticks: int) -> None:
        """Silence these parts' loops for a time. They then go on as though they had played."""
        for voice, running in list(self.running.items()):
            if voice[0] in parts:
                self.end(voice)
                layer = replace(running.layer, start=self._timeline.now + ticks)
                self.running[voice] = running._replace(layer=layer)

    def finish(self) -> None:
        """End the loops with the piece, unless one starts at its very end: then none ever ends."""
        timeline = self._timeline
        if all(running.layer.origin < timeline.now for running in self.running.values()):
            for voice in list(self.running):
                self.end(voice)
            return
        layers = tuple(map(self._tuned, self.running.values()))
        notes_a_tick = sum(layer.weight / layer.length for layer in layers)
        self._check_density(notes_a_tick * timeline.ticks.per_beat)
        window = _WINDOW_BEATS * timeline.ticks.per_beat
        while window > 1 and window * notes_a_tick > _WINDOW_NOTES:
            window //= 2
        lead_in = tuple(self.written_out())
        voices = [note[2:4] for note in lead_in]
        voices += [(layer.part, n) for layer in layers if layer.heads for n in layer.numbers]
        strums = tuple(timeline.strums.final())
        self.endless = Endless(
            timeline.now, layers, lead_in, strums, tuple(dict.fromkeys(voices)), window
        )

    def written_out(self) -> list[Note]:
        """The notes of all but the endless loops, in time order."""
        notes = self._timeline.notes
        if self.played:
            notes = [*notes, *(note for played in self.played for note in played)]
        return sorted(notes, key=START)

    def sample(self, endless: Endless) -> tuple[list[Note], int]:
        """The notes of an endless score's first passes, and the tick at which its loops meet."""
        notes = list(endless.lead_in)
        for layer in endless.layers:
            passes = 1 + _SAMPLED_NOTES // layer.weight
            end = layer.start + min(layer.period, passes * layer.length)
            notes += (cut_note(n, layer.start, end) for n in layer.notes(layer.start, end))
        longest, period = LONGEST_EXPORT_BEATS * self._timeline.ticks.per_beat, 1
        for layer in endless.layers:
            period = min(math.lcm(period, layer.period), longest + 1)
        return sorted(notes, key=START), endless.start + min(period, longest)

    def _layer(self, voice: Voice, span: Span, words: list[tuple[str, int]]) -> Layer | None:
        steps: list[Step] = []
        heads: list[Head] = []
        now = length = 0
        for word, at in words:
            if word == BAR:
                continue
            ticks, figure, own = self._lines.figure(voice[0], word, at, len(heads))
            if not (length := ticks or length):
                length = 1
                if figure is not None:
                    self._lines.no_duration(word, Span(at, at + len(word)))
            heads += own
            steps.append(Step(now, now := now + length, figure or range(0)))
        if not steps:
            if not self._reporter.expansion.incomplete:
                hint = "its notes follow it, as in: loop 1:c e g"
                self._reporter.error("syntax", span, "this loop is empty", hint=hint)
            return None
        if held_up := next((head for head in heads if head.modifiers.fermata), None):
            hint = "it would hold up every other layer; put it on a line that is written out"
            self._reporter.error("modifier", held_up.span, "a loop cannot have a fermata", (), hint)
            return None
        numbers = self._lines.numbers(voice, max(widest(step.figure) for step in steps))
        start = self._timeline.now
        return Layer(voice[0], numbers, tuple(steps), tuple(heads), self._lines.dot, start, start)

    def _tuned(self, running: _Running) -> Layer:
        """The layer with its pitches in each tuning that it has been played in."""
        layer, timeline = running.layer, self._timeline
        changes = self._tunings.since(running.tunings, layer.part)
        first = bisect_right(changes, layer.start, key=START) - 1
        later = [(tick, tuned) for tick, tuned in changes[first + 1 :] if tick < timeline.now]
        goes_on = (layer.part, layer.numbers[0]) in self.running
        changes = changes[first:] if goes_on else [changes[first], *later]
        timeline.make_room(len(changes) * len(layer.heads), running.span)
        pitch = self._lines.pitch
        pitches = (
            (tick, [pitch(tuned, name, text, span.start) for name, _, span, text in layer.heads])
            for tick, tuned in changes
        )
        return replace(layer, pitches=tuple(pitches))

    def _check_density(self, notes_a_beat: float) -> None:
        timeline = self._timeline
        index = bisect_right(timeline.tempos, timeline.now, key=START)
        tempos = timeline.tempos[max(index - 1, 0) :]
        speeds: list[Fraction] = [DEFAULT_BPM] * (not index) + [tempo.bpm for tempo in tempos]
        rate = notes_a_beat * max(speeds + [t.ramp[1] for t in tempos if t.ramp]) / 60
        seconds, most = max(limits.EVENTS_IN_SECONDS.items())
        densest = max(self.running.values(), key=lambda r: r.layer.weight / r.layer.length)
        if rate * seconds > most:
            message = f"the loops play {rate:,.0f} notes a second, and the limit is"
            self._reporter.give_up(densest.span, f"{message} {most // seconds:,}")
        timeline.make_room(math.ceil(notes_a_beat * LONGEST_EXPORT_BEATS), densest.span)

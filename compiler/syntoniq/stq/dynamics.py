"""Turns dynamic lines into levels and hairpins."""

from syntoniq.score.score import Dynamic
from syntoniq.stq.items import BAR, beats_text, split_dynamic
from syntoniq.stq.look_alikes import explained
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import Line
from syntoniq.stq.timeline import Timeline
from syntoniq.stq.voices import MeasuredLine
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.source import Span

_HAIRPINS = {"<": ("crescendo", "louder"), ">": ("diminuendo", "quieter")}


class DynamicLines:
    def __init__(self, timeline: Timeline, reporter: Reporter) -> None:
        self._timeline = timeline
        self._reporter = reporter
        self._hairpins: dict[str, int] = {}
        """For each part with an open hairpin, that hairpin's index in the timeline's dynamics."""
        self._parsed: dict[str, tuple[int, int]] = {}

    def read(self, line: Line, notes: MeasuredLine | None) -> None:
        """Adds a dynamic line's levels and hairpins to the timeline.

        `notes` is the note line whose bars the dynamics are placed in. It is None if that note line
        had an error.
        """
        reporter, now = self._reporter, self._timeline.now
        if not line.words and not reporter.expansion.incomplete:
            reporter.error("syntax", line.leader, "this dynamic line is empty")
        if notes and line.words and not self._same_bars(line, notes):
            notes = None
        bar, after, previous = 0, line.leader.end, None
        for word in line.words:
            at = reporter.text.find(word, after)
            after = at + len(word)
            if word == BAR:
                bar, previous = bar + 1, None
                continue
            span = Span(at, after)
            try:
                level, offset = self._parsed.get(word) or self._level_and_offset(word)
            except LiteralError as error:
                reporter.refuse(span, explained(word, error))
                self._hairpins.pop(line.part, None)
                self._timeline.open.pop(line.part, None)
                continue
            if previous and offset <= previous[0]:
                message = "the offsets of dynamics must rise within a bar"
                reporter.error("dynamic", span, message, [(previous[1], "the one before")])
            previous = (offset, span)
            start = notes.bar_ends[bar - 1] if notes and bar else now
            if notes and start + offset > notes.bar_ends[bar]:
                length = beats_text(self._timeline.ticks.beats(notes.bar_ends[bar] - start))
                message = f"this offset is past the end of its bar, which has {length}"
                hint = "an offset counts from 0 at the last bar check"
                reporter.error("dynamic", span, message, hint=hint)
            self._add(Dynamic(start + offset, line.part, level, None, span, word))

    def _level_and_offset(self, word: str) -> tuple[int, int]:
        level, offset, _ = split_dynamic(word)
        self._parsed[word] = (level, self._timeline.ticks.of_text(offset))
        return self._parsed[word]

    def _same_bars(self, line: Line, notes: MeasuredLine) -> bool:
        checks, wanted = line.words.count(BAR), len(notes.bar_ends) - 1
        if checks != wanted and not any(BAR in word for word in line.words if word != BAR):
            message = f"a dynamic line needs as many bar checks as the notes, and has {checks}"
            related = [(notes.line.leader, f"the notes have {wanted}")]
            self._reporter.error("bar-check", line.leader, message, related)
        return checks == wanted

    def _add(self, dynamic: Dynamic) -> None:
        dynamics, part = self._timeline.dynamics, dynamic.part
        index = self._hairpins.pop(part, None)
        if index is not None and part in self._timeline.open:
            del self._timeline.open[part]
            hairpin = dynamics[index]
            dynamics[index] = hairpin._replace(ramp=(dynamic.start, dynamic.level))
            rise, sign = dynamic.level - hairpin.level, hairpin.text[-1]
            if (rise if sign == "<" else -rise) <= 0:
                name, way = _HAIRPINS[sign]
                message = f"a {name} must end {way} than {hairpin.level}"
                related = [(hairpin.span, f"the {name} starts here")]
                self._reporter.error("dynamic", dynamic.span, message, related)
        if dynamic.text[-1] in _HAIRPINS:
            self._hairpins[part] = len(dynamics)
            self._timeline.open[part] = (dynamic.span, _HAIRPINS[dynamic.text[-1]][0])
        dynamics.append(dynamic)

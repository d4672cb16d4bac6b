"""A score block: lines that sound together, and must agree about their bars."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from syntoniq.stq.dynamics import DynamicLines
from syntoniq.stq.items import BAR, LOOP, STOP, beats_text
from syntoniq.stq.loops import Loops
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import Block, Line
from syntoniq.stq.timeline import Timeline
from syntoniq.stq.tunings import Tunings
from syntoniq.stq.voices import MeasuredLine, NoteLines
from syntoniq.text.diagnostics import shortened
from syntoniq.text.numbers import counted
from syntoniq.text.source import Span

_MOST_BARS_REPORTED = 4


class TimedBlock(NamedTuple):
    """A score block with the ticks at which it starts and at which each of its bars ends."""

    start: int
    bar_ends: list[int]
    lines: Block


class ScoreBlocks:
    def __init__(
        self, lines: Sequence[Line], timeline: Timeline, tunings: Tunings, reporter: Reporter
    ) -> None:
        """`lines` are all the lines of the score."""
        self._timeline = timeline
        self._reporter = reporter
        self._voices = NoteLines(lines, timeline, tunings, reporter)
        self.loops = Loops(timeline, tunings, self._voices, reporter)
        self._dynamics = DynamicLines(timeline, reporter)
        self.parts: dict[str, Span] = {}
        """The parts that have had a note line, and where the first one is."""
        self.timed: list[TimedBlock] = []

    def read(self, block: Block) -> None:
        if len({line[:2] for line in block}) < len(block):
            self._report_doubled(block)
        measured, has_loops = [], False
        for line in block:
            if line.number is not None:
                self.parts.setdefault(line.part, line.leader)
                if line.words and line.words[0] in (LOOP, STOP):
                    self.loops.read(line, line.number)
                    has_loops = True
                else:
                    if self.loops.running:
                        self.loops.end((line.part, line.number))
                    measured.append(self._voices.read(line, line.number))
        if not measured and not has_loops and not self._reporter.skipped and not _has_notes(block):
            hint = "a blank line or a directive ends a block, so join this to its notes"
            self._reporter.error("block", block[0].leader, "this block has no note line", (), hint)
        certain = [line for line in measured if line.certain]
        agreed = certain[0] if certain and self._agree(certain) else None
        for line in block:
            if line.number is None:
                if (measured or has_loops) and line.part not in self.parts:
                    self._report_silent_part(line)
                if has_loops and not measured and BAR in line.words:
                    message = "a block of loops has no bars to check"
                    hint = "leave out the '|', and count each offset from the block's start"
                    self._reporter.error("bar-check", line.leader, message, hint=hint)
                self._dynamics.read(line, agreed)
        if agreed:
            self.timed.append(TimedBlock(self._timeline.now, agreed.bar_ends, block))
        if measured:
            end = agreed.bar_ends[-1] if agreed else max(line.bar_ends[-1] for line in measured)
            self._timeline.advance(end - self._timeline.now, block[0].leader)

    def finish(self) -> None:
        self._voices.release()
        self.loops.finish()

    def _report_doubled(self, block: Block) -> None:
        first: dict[tuple[str, int | None], Line] = {}
        for line in block:
            if (earlier := first.setdefault((line.part, line.number), line)) is not line:
                leader = shortened(self._reporter.text[line.leader.start : line.leader.end])
                hint = "a blank line starts the next block"
                message = f"this block already has a line for {leader}"
                self._reporter.duplicate(line.leader, message, earlier.leader, hint)

    def _report_silent_part(self, line: Line) -> None:
        if not self._reporter.skipped and not _has_notes([line]):
            lack = "has had no note line yet"
            self._reporter.missing_part(line.part, line.leader, lack, self.parts)

    def _agree(self, lines: list[MeasuredLine]) -> bool:
        bar_ends = lines[0].bar_ends
        for line in lines:
            if line.bar_ends != bar_ends:
                break
        else:
            return True
        counts = [len(line.bar_ends) - 1 for line in lines]
        if len(set(counts)) > 1:
            labels = [counted(count, "bar check") for count in counts]
            self._report_odd([line.line.leader for line in lines], labels, "this line")
            return False
        beats, now = self._timeline.ticks.beats, self._timeline.now
        lengths = [[b - a for a, b in pairwise([now, *line.bar_ends])] for line in lines]
        bars = enumerate(zip(*lengths, strict=True))
        uneven = [(bar, each) for bar, each in bars if len(set(each)) > 1]
        spans = [self._bar_spans(line.line) for line in lines]
        for bar, each in uneven[:_MOST_BARS_REPORTED]:
            labels = [beats_text(beats(ticks)) for ticks in each]
            subject = f"bar {bar + 1} of this line" if counts[0] else "this line"
            self._report_odd([line[bar] for line in spans], labels, subject)
        return False

    def _report_odd(self, spans: Sequence[Span], labels: Sequence[str], subject: str) -> None:
        """Reports the first line whose bars differ from the majority's, and shows the others'."""
        usual = Counter(labels).most_common(1)[0][0]
        odd = next(index for index, label in enumerate(labels) if label != usual)
        others = "another has" if labels.count(usual) == 1 else "others have"
        message = f"{subject} has {labels[odd]}, where {others} {usual}"
        related = [pair for i, pair in enumerate(zip(spans, labels, strict=True)) if i != odd]
        hint = "the note lines of a block must agree in their bar checks and beats"
        self._reporter.error("bar-check", spans[odd], message, related, hint)

    def _bar_spans(self, line: Line) -> list[Span]:
        spans, start, after = [], None, line.leader.end
        for word in line.words:
            at = self._reporter.text.find(word, after)
            if word == BAR:
                spans.append(Span(at, at + 1) if start is None else Span(start, after))
            start = None if word == BAR else start or at
            after = at + len(word)
        return [*spans, Span(start or after, after)]


def _has_notes(lines: Block) -> bool:
    """Whether these lines have notes, although they start like `[lead]` and not `[lead.0]`."""
    return any(":" in word for line in lines for word in line.words[:1])

"""What is left behind when notes are commented out. It gets a warning, and never an error."""

import re
from collections.abc import Callable, Container, Sequence

from syntoniq.stq import directives
from syntoniq.stq.commented_parts import has_commented_notes
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import Block, Line
from syntoniq.stq.timeline import Timeline
from syntoniq.text.source import Span

_BLANK_LINE = re.compile(r"\n[^\S\n]*+\n")
_NEARBY = 10_000
"""How many characters are searched for the comment that emptied a block or a repeat."""


class Leftovers:
    def __init__(self, lines: Sequence[Line], timeline: Timeline, reporter: Reporter) -> None:
        self._timeline, self._reporter = timeline, reporter
        self.dropped_parts = reporter.commented_parts and reporter.commented_parts - {
            line.part for line in lines if line.number is not None
        }
        """The parts whose note lines are all commented out."""

    def without(self, block: Block, parts: Container[str]) -> Block:
        """The block without the dynamic lines whose notes are commented out.

        `parts` are those that have had a note line.
        """
        reporter = self._reporter
        if not reporter.commented_parts:
            return block
        alone = all(line.number is None for line in block)
        emptied = alone and has_commented_notes(self._paragraph(block[0]))
        kept = []
        for line in block:
            part = line.part
            no_notes = part in self.dropped_parts or (alone and part in reporter.commented_parts)
            is_dynamic = line.number is None and ":" not in "".join(line.words[:1])
            if is_dynamic and (no_notes or (emptied and part in parts)):
                message = "this dynamic line does nothing, since its notes are commented out"
                reporter.warning("unknown-part", line.leader, message)
                self._timeline.open.pop(part, None)
            else:
                kept.append(line)
        return kept

    def _paragraph(self, line: Line) -> str:
        text, at = self._reporter.text, line.leader.start
        before = _BLANK_LINE.split(text[max(0, at - _NEARBY) : at])[-1]
        return before + _BLANK_LINE.split(text[at : at + _NEARBY], maxsplit=1)[0]

    def repeat(
        self, obey: Callable[[directives.Repeat], None], directive: directives.Repeat
    ) -> None:
        """Obeys a repeat, unless all the music between its marks is commented out."""
        reporter, marks = self._reporter, self._timeline.bookmarks
        self.end_hairpins()
        start, end = marks.get(directive.start), marks.get(directive.end)
        between = ""
        if reporter.commented_parts and start and end and start.tick == end.tick:
            between = reporter.text[start.span.end : min(end.span.start, start.span.end + _NEARBY)]
        if has_commented_notes(between):
            message = "this repeats nothing, since its notes are commented out"
            reporter.warning("repeat", directive.call.span, message)
        else:
            obey(directive)

    def end_hairpins(self) -> None:
        """Gives up, with a warning, each open hairpin of a part with lines commented out."""
        for part in self._reporter.commented_parts.intersection(self._timeline.open):
            hairpin = self._timeline.open.pop(part)
            for mark in self._timeline.bookmarks.values():
                mark.open[:] = [other for other in mark.open if other != hairpin]
            self.warn_unended(*hairpin)

    def warn_unended(self, span: Span, what: str) -> None:
        hint = "its part has lines that are commented out"
        self._reporter.warning("unresolved", span, f"this {what} never ends", hint=hint)

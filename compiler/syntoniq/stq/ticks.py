"""Chooses the tick: the largest fraction of a beat that measures every time in a score."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from syntoniq.stq.declaration import Directive
from syntoniq.stq.directives import Strum, Tempo, TimeSignature
from syntoniq.stq.items import written_beats
from syntoniq.stq.modifiers import SHARE
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import Line
from syntoniq.text.numbers import parse_number
from syntoniq.text.source import Span

FINEST_BITS = 256
STACCATO = Fraction(1, 4)


class Ticks:
    def __init__(
        self, lines: Sequence[Line], directives: Iterable[Directive], reporter: Reporter
    ) -> None:
        self.per_beat = 1
        self._reporter = reporter
        self._of_text: dict[str, int] = {}
        shares = self._fit_words(lines)
        strummed = False
        for directive in directives:
            if isinstance(directive, Tempo | TimeSignature | Strum):
                strummed |= isinstance(directive, Strum)
                for name in ("start_time", "duration", "beats", "pickup", "gap"):
                    if not self._fit(getattr(directive, name, None)):
                        self._too_fine(directive.span(name))
        self.per_beat *= shares
        if strummed:
            self.per_beat *= 2  # A crowded strum falls back on half a gap.

    def of(self, beats: Fraction) -> int:
        return self.per_beat * beats.numerator // beats.denominator

    def of_text(self, text: str) -> int:
        """The ticks in a duration or offset from a score line. Raises `LiteralError`."""
        if text not in self._of_text:
            self._of_text[text] = self.of(parse_number(text))
        return self._of_text[text]

    def beats(self, ticks: int) -> Fraction:
        return Fraction(ticks, self.per_beat)

    def _fit_words(self, lines: Sequence[Line]) -> int:
        """Fit the tick to the lines' durations. Returns how much finer `c:50%` needs it to be."""
        words: set[str] = set()
        for line in lines:
            words.update(line.words)
        if any("." in (word.partition(":")[2] or word) for word in words if "." in word):
            self._fit(STACCATO)
        for text in sorted({_beats_in(word) for word in words if "/" in word or "." in word}):
            if not self._fit(written_beats(text)):
                places = (line.leader for line in lines for w in line.words if _beats_in(w) == text)
                self._too_fine(next(places))
        finer = 1
        for word in (word for word in words if "%" in word):
            for share in filter(None, map(written_beats, SHARE.findall(word))):
                finer = math.lcm(finer, (share / 100).denominator)
            if finer.bit_length() > FINEST_BITS:
                self._too_fine(next(line.leader for line in lines if word in line.words))
        return finer

    def _fit(self, beats: Fraction | None) -> bool:
        if beats:
            self.per_beat = math.lcm(self.per_beat, beats.denominator)
        return self.per_beat.bit_length() <= FINEST_BITS

    def _too_fine(self, span: Span) -> None:
        message = f"the score's tuplets divide the beat into more than 2^{FINEST_BITS} parts"
        self._reporter.give_up(span, message)


def _beats_in(word: str) -> str:
    """The text of a note's duration or of a dynamic's offset, if the word has one."""
    return word.partition("@")[2].rstrip("<>") if "@" in word else word.partition(":")[0]

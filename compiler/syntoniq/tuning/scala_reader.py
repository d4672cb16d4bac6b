"""Reading Scala scale files (.scl)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from syntoniq.text import limits
from syntoniq.text.diagnostics import Diagnostic, Place, Report, Severity
from syntoniq.text.source import Source, Span
from syntoniq.tuning.pitch import OCTAVE, Pitch

_LONGEST_VALUE = 1000
_COUNT = re.compile(r"\+?([0-9]{1,9})(?![0-9./])")
_CENTS = re.compile(r"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+)")
_RATIO = re.compile(r"\+?([0-9]++)(?:\s*/\s*([0-9]++))?(?!/|\.[0-9])")
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]")
_FORMS = "write a ratio such as 3/2 or 2, or cents with a period, such as 701.955"


def read_scl(path: Path, report: Report) -> list[Pitch] | None:
    """The pitches after the implied 1/1, in the file's order. None if errors were reported.

    Raises UnreadableError, which the caller can report where the file was named.
    """
    return _ScaleFile(Source.read(path), report).pitches()


class _ScaleFile:
    def __init__(self, source: Source, report: Report) -> None:
        self._source, self._report = source, report

    def pitches(self) -> list[Pitch] | None:
        lines = self._lines()
        next(lines, None)  # the description: the one line that counts even when it is blank
        filled = (line for line in lines if line[0])
        text, span = next(filled, ("", Span(len(self._source.text.rstrip()), 0)))
        if not (stated := _COUNT.match(text)):
            hint = "a Scala file has a line of description, then the count, then the pitches"
            self._complain(span, "expected the number of pitches", hint)
            return None
        count = int(stated[1])
        if count > limits.EVENTS:
            self._complain(span, f"a scale may have at most {limits.EVENTS:,} pitches")
            return None
        pitches = [self._pitch(*line) for _, line in zip(range(count), filled, strict=False)]
        if len(pitches) < count:
            self._complain(span, f"the count is {count}, but the file lists {len(pitches)}")
        good = [pitch for pitch in pitches if pitch]
        return good if len(good) == count else None

    def _lines(self) -> Iterator[tuple[str, Span]]:
        """Every line that is no comment, trimmed."""
        for line in re.finditer(r"^[^\S\n]*(.*)$", self._source.text, re.MULTILINE):
            if not (text := line[1].rstrip()).startswith("!"):
                yield text, Span(line.start(1), line.start(1) + len(text))

    def _pitch(self, text: str, span: Span) -> Pitch | None:
        value = _CENTS.match(text) or _RATIO.match(text)
        if not value:
            negative = re.match(r"-[0-9]|[0-9]+/-[0-9]", text)
            problem = "a ratio cannot be negative" if negative else "this is not a pitch"
            self._complain(span, problem, _FORMS)
            return None
        if value.end() > _LONGEST_VALUE:
            self._complain(span, f"a pitch may have at most {_LONGEST_VALUE} digits")
            return None
        if _DECIMAL_COMMA.match(text):
            message = f"this is read as the ratio {value[0]}/1, and the rest is ignored"
            self._complain(span, message, "cents take a period, not a comma", "warning")
        if value.re is _CENTS:
            octaves = Fraction(value[0]) / 1200
            pitch = OCTAVE**octaves if abs(octaves) <= limits.OCTAVES else None
        elif int(value[1]) and int(value[2] or 1):
            pitch = Pitch(Fraction(int(value[1]), int(value[2] or 1)))
        else:
            self._complain(span, "both numbers of a ratio must be above zero", _FORMS)
            return None
        if pitch is None or abs(pitch.octaves) > limits.OCTAVES:
            self._complain(span, f"this pitch is more than {limits.OCTAVES} octaves from the root")
            return None
        return pitch

    def _complain(
        self, span: Span, message: str, hint: str | None = None, severity: Severity = "error"
    ) -> None:
        place = Place.at(self._source, span)
        self._report.add(Diagnostic(severity, "scala", message, place, hint=hint))

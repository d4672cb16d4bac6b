"""Reading Scala scale files (.scl), and the note names that Ableton adds to them (.ascl)."""

from __future__ import annotations

import re
from fractions import Fraction
from pathlib import Path

from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, Report, shortened
from syntoniq.text.source import Span
from syntoniq.tuning.pitch import OCTAVE, Pitch
from syntoniq.tuning.pitch_size import bounded_power
from syntoniq.tuning.pitch_text import parse_pitch
from syntoniq.tuning.scala_text import TUN, Line, ScalaText, goes_on

_LONGEST_VALUE = 1000
_COUNT = re.compile(r"\+?([0-9]{1,9})(?![0-9./])")
_CENTS = re.compile(r"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+)")
_RATIO = re.compile(r"\+?([0-9]++)(?:\s*/\s*([0-9]++))?(?!/|\.[0-9])")
_STEPS = re.compile(r"\+?(-?[0-9]++)\s*+\\\s*+([0-9]++)(?:\s*+<([0-9]++(?:/[0-9]++)?)>)?")
_PROPORTION = re.compile(r"([0-9]++)\s*+:\s*+([0-9]++)")
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]")
_NO_RATIO = re.compile(r"\s*+(?:[0-9¢]|c\b|(?i:cents?|cts?)\b)")
_HERTZ = re.compile(r"\s*+hz\b", re.IGNORECASE)
_NOTE_NAMES = re.compile(r"^[^\S\n]*+![^\S\n]*+@ABL[^\S\n]++NOTE_NAMES\b(.*)", re.MULTILINE)
_REFERENCE = re.compile(r"^[^\S\n]*+![^\S\n]*+@ABL[^\S\n]++REFERENCE_PITCH\b(.*)", re.MULTILINE)
_OCTAVE_NOTE_HERTZ = re.compile(
    r"\s++-?[0-9]++\s++([0-9]{1,9})\s++([0-9]{1,5}(?:\.[0-9]{0,30})?)\s*+"
)
_NAME = re.compile(r'["“]([^"“”]*+)["”]|(\S++)')
_FORMS = "write a ratio such as 3/2 or 2, or cents with a period, such as 701.955"


def read_scl(path: Path, report: Report) -> list[Pitch] | None:
    """Reads a Scala .scl file, and returns its pitches in order, without the implied 1/1.

    Returns None if errors were added to `report`. Raises `UnreadableError` if the file cannot be
    read, or `LiteralError` if it is another kind of file, so that the caller can report those where
    the file was named.
    """
    return _ScaleFile(path, report).pitches()


def note_names(file: ScalaText) -> list[Line]:
    """The note names of an .ascl file, as written. The root's is first."""
    if not (line := _NOTE_NAMES.search(file.source.text)):
        return []
    found = _NAME.finditer(file.source.text, *line.span(1))
    return [(name[1] or name[2] or "", Span(*name.span())) for name in found]


def reference_pitch(file: ScalaText, count: int) -> tuple[int, Pitch] | None:
    """The reference note's index and its frequency in Hz, from an .ascl file. None if it has none.

    `count` is the number of notes in the scale. Raises `LiteralError` if the reference is
    malformed.
    """
    if not (line := _REFERENCE.search(file.source.text)):
        return None
    match = _OCTAVE_NOTE_HERTZ.fullmatch(line[1])
    if not match or int(match[1]) >= count or float(match[2]) < 1:
        raise LiteralError(
            f"REFERENCE_PITCH takes an octave, a note from 0 to {count - 1}, and a frequency"
        )
    return int(match[1]), Pitch(Fraction(match[2]))


class _ScaleFile(ScalaText):
    def pitches(self) -> list[Pitch] | None:
        if self.source.path.suffix.lower() == ".kbm":
            hint = "give it as 'kbm', and the .scl file that it maps as 'path'"
            raise LiteralError("this is a Scala keyboard map, not a scale", hint, "scala")
        lines = self.lines()
        next(lines, None)  # the description: the one line that counts even when it is blank
        filled = (line for line in lines if line[0])
        text, span = next(filled, ("", self.end))
        if not (stated := _COUNT.match(text)):
            if self.is_tun():
                hint = "export the scale as a .scl file, and its keys as a .kbm"
                raise LiteralError(f"{TUN}, not a Scala scale", hint, "scala")
            hint = "a Scala file has a line of description, then the count, then the pitches"
            self.complain(span, "expected the number of pitches", hint)
            return None
        count = int(stated[1])
        if count > limits.EVENTS:
            self.complain(span, f"a scale may have at most {limits.EVENTS:,} pitches")
            return None
        pitches = [self._pitch(*line) for _, line in zip(range(count), filled, strict=False)]
        if len(pitches) < count:
            self.complain(span, f"the count is {count}, but the file lists {len(pitches)}")
        elif (extra := next(filled, None)) and _value(extra[0]):
            message = f"the count is {count}, so the pitches from here on are ignored"
            self.complain(extra[1], message, severity="warning")
        good = [pitch for pitch in pitches if pitch]
        return good if len(good) == count else None

    def _pitch(self, text: str, span: Span) -> Pitch | None:
        if not (value := _value(text)):
            negative = re.match(r"-[0-9]|[0-9]+/-[0-9]", text)
            problem = "a ratio cannot be negative" if negative else "this is not a pitch"
            self.complain(span, problem, _FORMS)
            return None
        try:
            pitch = _pitch_of(value)
        except LiteralError as error:
            self.complain(span, str(error), error.hint)
            return None
        if value.re in (_STEPS, _PROPORTION):
            cents = f"{pitch.cents:.3f} cents"
            message = f"'{shortened(value[0])}' is not Scala's own syntax, and is read as {cents}"
            self.complain(span, message, f"for other programs, {_FORMS}", "warning")
        self._check_rest(value, span)
        return pitch

    def _check_rest(self, value: re.Match[str], span: Span) -> None:
        rest, is_whole = value.string[value.end() :], value.re is _RATIO and not value[2]
        if goes_on(rest) or _HERTZ.match(rest) or (is_whole and _NO_RATIO.match(rest)):
            read = shortened(value[0])
            read = f"the ratio {read}/1" if is_whole else read + " cents" * (value.re is _CENTS)
            comma = _DECIMAL_COMMA.match(value.string)
            hint = "cents take a period, not a comma" if comma else _FORMS
            self.complain(span, f"this is read as {read}, and the rest is ignored", hint, "warning")


def _value(text: str) -> re.Match[str] | None:
    return _CENTS.match(text) or _STEPS.match(text) or _PROPORTION.match(text) or _RATIO.match(text)


def _pitch_of(value: re.Match[str]) -> Pitch:
    if value.end() > _LONGEST_VALUE:
        raise LiteralError(f"a pitch may have at most {_LONGEST_VALUE} digits")
    if value.re is _CENTS:
        return _within_reach(OCTAVE, Fraction(value[0]) / 1200)
    top, bottom = int(value[1]), int(value[2] or 1)
    if value.re is _STEPS:
        if not bottom:
            raise LiteralError("the number of divisions must be above zero", _FORMS)
        return _within_reach(parse_pitch(value[3] or "2"), Fraction(top, bottom))
    if not top or not bottom:
        raise LiteralError("both numbers of a ratio must be above zero", _FORMS)
    if value.re is _PROPORTION:
        bottom, top = sorted((top, bottom))  # 2:3 and 3:2 are both the fifth
    return _within_reach(Pitch(Fraction(top, bottom)), Fraction(1))


def _within_reach(base: Pitch, power: Fraction) -> Pitch:
    if abs(Fraction(base.octaves) * power) > limits.OCTAVES:
        raise LiteralError(f"this pitch is more than {limits.OCTAVES} octaves from the root")
    return base if base == 1 or power == 1 else bounded_power(base, power)

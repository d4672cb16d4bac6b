"""Reading Scala keyboard maps (.kbm)."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from syntoniq.text.diagnostics import LiteralError, Report, shortened
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.pitch_size import bounded
from syntoniq.tuning.scala_text import TUN, Line, ScalaText, goes_on

KEYS = range(128)

_LARGEST = 65_536
_ANY = range(-_LARGEST, _LARGEST + 1)
_FREQUENCY = "the reference key's frequency"
_HEADER = (
    "the size of the map",
    "the first key",
    "the last key",
    "the key of degree 0",
    "the reference key",
    _FREQUENCY,
    "the degree of the formal octave",
)
_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(?:\.[0-9]{0,100})?")
_UNMAPPED = re.compile(r"[xX](?!\w)")
_ANOTHER = re.compile(r"[\s,]++(?:-?[0-9]++|[xX])(?![^\s,.!])")


@dataclass(frozen=True)
class KeyboardMap:
    keys: range
    """The MIDI keys that the map tunes."""
    middle: int
    """The key on which the pattern starts."""
    reference: int
    frequency: Pitch
    """The frequency of the reference key."""
    pattern: tuple[int | None, ...]
    """The scale degree of each key in the repeating pattern, or None for an unmapped key."""
    octave: int
    """The scale degree whose interval transposes each repeat of the key pattern.

    0 means the scale's own cycle, which is usually an octave.
    """
    linear: bool
    """Whether the map has no pattern, so that consecutive keys play consecutive degrees."""

    def entry(self, key: int) -> tuple[int | None, int]:
        """A MIDI key's scale degree, and how many repeats of the pattern it lies above `middle`."""
        if self.linear:
            return key - self.middle, 0
        patterns, index = divmod(key - self.middle, len(self.pattern))
        return self.pattern[index], patterns


def read_kbm(path: Path, report: Report) -> KeyboardMap | None:
    """Reads a .kbm file, or returns None after reporting errors. Raises as `read_scl` does."""
    return _MapFile(path, report).keyboard_map()


class _MapFile(ScalaText):
    _failed = False

    def keyboard_map(self) -> KeyboardMap | None:
        if self.source.path.suffix.lower() in (".scl", ".ascl"):
            hint = "the scale is 'path', and its .kbm file is 'kbm'"
            raise LiteralError("this is a Scala scale, not a keyboard map", hint, "scala")
        if self.is_tun():
            raise LiteralError(f"{TUN}, not a Scala keyboard map", code="scala")
        lines = [line for line in self.lines() if line[0]]
        if len(lines) < len(_HEADER):
            self.complain(self.end, f"the file ends before {_HEADER[len(lines)]}")
            return None
        ranges = (range(_LARGEST + 1), _ANY, _ANY, _ANY, _ANY)
        size, first, last, middle, reference = map(self._whole, lines, _HEADER, ranges)
        frequency = self._frequency(lines[5])
        octave = self._whole(lines[6], _HEADER[6], _ANY)
        entries = lines[len(_HEADER) :]
        pattern = [self._degree(line) for line in entries[:size]]
        if self._failed or not frequency:
            return None
        if entries[size:] and (_NUMBER.match(extra := entries[size][0]) or _UNMAPPED.match(extra)):
            message = f"the size of the map is {size}, so the entries from here on are ignored"
            self.complain(entries[size][1], message, severity="warning")
        # Scala lets a file leave out the unmapped keys at the end.
        pattern += [None] * (size - len(pattern))
        keys = KEYS[max(first, 0) : max(last + 1, 0)]
        found = KeyboardMap(keys, middle, reference, frequency, tuple(pattern), octave, not size)
        if not keys:
            self.complain(lines[2][1], f"there is no MIDI key from {first} up to {last}")
        elif found.entry(reference)[0] is None:
            message = f"the reference key {reference} is unmapped, so its frequency tunes nothing"
            self.complain(lines[4][1], message, "name a key that has a degree, or give it one")
        else:
            return found
        return None

    def _degree(self, line: Line) -> int | None:
        if (unmapped := _UNMAPPED.match(line[0])) and not _ANOTHER.match(line[0], unmapped.end()):
            return None
        return self._whole(line, "a degree or x", _ANY)

    def _whole(self, line: Line, what: str, allowed: range) -> int:
        number = _number(line[0])
        if number is not None and number.denominator == 1 and number.numerator in allowed:
            return number.numerator
        hint = f"each line has one whole number, here from {allowed[0]} to {allowed[-1]}"
        self._refuse(line, what, hint)
        return 0

    def _frequency(self, line: Line) -> Pitch | None:
        if (number := _number(line[0])) is None or number <= 0:
            self._refuse(line, _FREQUENCY, "write Hz above zero with a period, such as 261.63")
            return None
        try:
            return bounded(Pitch(number))
        except LiteralError as error:
            self.complain(line[1], str(error))
            return None

    def _refuse(self, line: Line, what: str, hint: str) -> None:
        self._failed = True
        self.complain(line[1], f"expected {what}, and found '{shortened(line[0])}'", hint)


def _number(text: str) -> Fraction | None:
    if not (number := _NUMBER.match(text)):
        return None
    rest = text[number.end() :]
    return None if goes_on(rest) or _ANOTHER.match(rest) else Fraction(number[0])

"""Places and ranges as a musician names them: `chorus`, `@12`, `@5-8`, `verse..chorus`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from syntoniq.text.diagnostics import did_you_mean
from syntoniqd.transport.piece import Piece

WHOLE_PIECE = ".."

_BARS = re.compile("(@[0-9]{1,10})[-\u2013]@?([0-9]{1,10})")
_LIKE_BARS = re.compile("(?i)(?:bars? ?|@ ?)?[0-9]{1,10}(?: ?[-\u2013] ?@?[0-9]{0,10})?")
_BEAT = re.compile(r"beat:([0-9]{1,10}(?:\.[0-9]{1,20})?)")


class SpeedUp(NamedTuple):
    """A change of tempo with each pass of a loop, in percentages of the written tempo."""

    first: float
    last: float
    step: float

    def after(self, percent: float) -> float:
        if self.last < self.first:
            return max(percent - self.step, self.last)
        return min(percent + self.step, self.last)


@dataclass(frozen=True)
class Loop:
    """The range to loop, with its count-in and speed-up.

    The range is kept as text, so that it can be found again in each version of the score.
    """

    text: str = WHOLE_PIECE
    count_in: int = 0
    speed_up: SpeedUp | None = None


class Bounds(NamedTuple):
    start: Fraction
    end: Fraction
    text: str
    """The text of the range that is really used. An end that was not found is left out."""
    problem: str | None = None


def bounds(piece: Piece, text: str) -> Bounds:
    """Find the first and last beat of a range such as `verse..chorus`.

    If an end of the range is not found, the piece's start or end is used, and `problem` says so.
    """
    if text == WHOLE_PIECE and not piece.find(text):
        return Bounds(piece.period_start or Fraction(0), piece.beats, text)
    bars = None if piece.find(text) else _BARS.fullmatch(text)
    first, last = (bars[1], f"@{bars[2]}") if bars else _split(piece, text)
    problems = []
    start = find_place(piece, first) if first else Fraction(0)
    if start is None or start >= piece.beats:
        at_end = f"nothing follows '{first}'"
        problems.append(unknown(piece, first) if start is None else at_end)
        start, first, last = Fraction(0), "", last or ""
    end = _end_of_bar(piece, int(bars[2]), start) if bars else _end(piece, start, first, last)
    if end is None:
        assert last is not None
        known = find_place(piece, last) is not None
        backwards = f"'{last}' does not come after {repr(first) if first else 'the start'}"
        missing = f"there is no '{last}' either" if problems else unknown(piece, last)
        problems.append(backwards if known else missing)
        end, last = piece.beats, ""
    return Bounds(start, end, f"{first}..{last}" if problems else text, "; ".join(problems) or None)


def find_place(piece: Piece, name: str) -> Fraction | None:
    """The beat of the place called `name`, or None if the piece has no such place.

    The name is a mark's label (its first occurrence), a bar as in `@12`, or a beat as in
    `beat:12.5`.
    """
    if mark := piece.find(name):
        return piece.beat_of(mark)
    if beat := _BEAT.fullmatch(name):
        return Fraction(beat[1]).limit_denominator(100_000)  # a third has no exact decimal
    bar = _bar_number(name)
    return None if bar is None else piece.start_of_bar(bar)


def unknown(piece: Piece, name: str) -> str:
    if _bar_number(name) is not None:
        if not (runs := piece.bars.numbers()):
            return f"there is no bar {name[1:]}: bar numbers need a time_signature in the score"
        ranges = [f"{first} to {last}" for first, last in runs]
        if piece.endless:
            ranges[-1] = f"{runs[-1][0]} onwards"
        listed = ", ".join(ranges[:12])
        return f"there is no bar {name[1:]}; the bars are {listed}{', …' * (len(runs) > 12)}"
    if bars := _BARS.fullmatch(name):
        return f"'{name}' is a range, and one place is needed here, such as {bars[1]}"
    labels = list(dict.fromkeys(mark.label for mark in piece.marks))
    told = unknown_name("mark", name, labels)
    return f"{told}; bars are written @5, or @5-8" if _LIKE_BARS.fullmatch(name) else told


def unknown_name(kind: str, name: str, names: list[str]) -> str:
    if not names:
        return f"there is no {kind} '{name}': the score has no {kind}s"
    listed = ", ".join(names[:50]) + (", …" if len(names) > 50 else "")
    hint = did_you_mean(name, names)
    return f"there is no {kind} '{name}'{f' ({hint})' if hint else ''}; the {kind}s are: {listed}"


def _split(piece: Piece, text: str) -> tuple[str, str | None]:
    """Split a range into its two ends. The second is None where the range is one section."""
    if piece.find(text) or ".." not in text:
        return text, None
    splits = [(text[: m.start()], text[m.start() + 2 :]) for m in re.finditer(r"(?=\.\.)", text)]
    return max(
        splits, key=lambda ends: sum(not e or find_place(piece, e) is not None for e in ends)
    )


def _end(piece: Piece, start: Fraction, first: str, last: str | None) -> Fraction | None:
    later = piece.marks_after(piece.position(start))
    if last is None:
        bar = None if piece.find(first) else _bar_number(first)
        if bar is not None:
            return _end_of_bar(piece, bar, start)
        return next((piece.beat_of(mark) for mark in later), piece.beats)
    if not last:
        return piece.beats
    if piece.find(last):
        return next((piece.beat_of(mark) for mark in later if mark.label == last), None)
    if (bar := _bar_number(last)) is None:
        beat = find_place(piece, last)
        return min(beat, piece.beats) if beat and beat > start else None
    starts = (beat for beat, _ in piece.bars.numbered(bar) if beat > start)
    return next(starts, None) or _end_of_bar(piece, bar - 1, start)


def _end_of_bar(piece: Piece, bar: int, after: Fraction) -> Fraction | None:
    return next((end for _, end in piece.bars.numbered(bar) if end > after), None)


def _bar_number(name: str) -> int | None:
    return int(name[1:]) if re.fullmatch("@[0-9]{1,10}", name) else None

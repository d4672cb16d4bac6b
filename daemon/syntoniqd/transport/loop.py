"""Places and ranges as a musician names them: `chorus`, `@12`, `verse..chorus`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from syntoniq.text.diagnostics import did_you_mean
from syntoniqd.transport.piece import Piece

WHOLE_PIECE = ".."


class SpeedUp(NamedTuple):
    """Percentages of the written tempo."""

    first: float
    last: float
    step: float

    def after(self, percent: float) -> float:
        if self.last < self.first:
            return max(percent - self.step, self.last)
        return min(percent + self.step, self.last)


@dataclass(frozen=True)
class Loop:
    """A range by name, so that it finds its place again in each version."""

    text: str = WHOLE_PIECE
    count_in: int = 0
    speed_up: SpeedUp | None = None


class Bounds(NamedTuple):
    start: Fraction
    end: Fraction
    text: str
    """The range as it turned out, with any end that was not found left open."""
    problem: str | None = None


def bounds(piece: Piece, text: str) -> Bounds:
    """An end that the piece lacks opens to the piece's own, and `problem` says so."""
    if text == WHOLE_PIECE and not piece.find(text):
        return Bounds(piece.period_start or Fraction(0), piece.beats, text)
    first, last = _split(piece, text)
    problems = []
    start = find_place(piece, first) if first else Fraction(0)
    if start is None or start >= piece.beats:
        at_end = f"nothing follows '{first}'"
        problems.append(unknown(piece, first) if start is None else at_end)
        start, first, last = Fraction(0), "", last or ""
    end = _end(piece, start, first, last)
    if end is None:
        assert last is not None
        known = find_place(piece, last) is not None
        backwards = f"'{last}' does not come after {repr(first) if first else 'the start'}"
        missing = f"there is no '{last}' either" if problems else unknown(piece, last)
        problems.append(backwards if known else missing)
        end, last = piece.beats, ""
    return Bounds(start, end, f"{first}..{last}" if problems else text, "; ".join(problems) or None)


def find_place(piece: Piece, name: str) -> Fraction | None:
    """The beat of a mark's first occurrence, or of `@` and a bar's number."""
    if mark := piece.find(name):
        return piece.beat_of(mark)
    bar = _bar_number(name)
    return None if bar is None else piece.start_of_bar(bar)


def unknown(piece: Piece, name: str) -> str:
    if _bar_number(name) is not None:
        if not piece.meters:
            return f"there is no bar {name[1:]}: bar numbers need a time_signature in the score"
        return f"there is no bar {name[1:]}; the bars are 1 to {piece.bar(piece.beats - 1e-6)}"
    labels = list(dict.fromkeys(mark.label for mark in piece.marks))
    return unknown_name("mark", name, labels)


def unknown_name(kind: str, name: str, names: list[str]) -> str:
    if not names:
        return f"there is no {kind} '{name}': the score has no {kind}s"
    listed = ", ".join(names[:50]) + (", …" if len(names) > 50 else "")
    hint = did_you_mean(name, names)
    return f"there is no {kind} '{name}'{f' ({hint})' if hint else ''}; the {kind}s are: {listed}"


def _split(piece: Piece, text: str) -> tuple[str, str | None]:
    """The two ends; None for the second where the range is one section."""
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
            return piece.start_of_bar(bar + 1) or piece.beats
        return next((piece.beat_of(mark) for mark in later), piece.beats)
    if not last:
        return piece.beats
    if piece.find(last):
        return next((piece.beat_of(mark) for mark in later if mark.label == last), None)
    end, bar = find_place(piece, last), _bar_number(last)
    if end is None and bar is not None and piece.start_of_bar(bar - 1) is not None:
        return piece.beats
    return end if end is not None and end > start else None


def _bar_number(name: str) -> int | None:
    return int(name[1:]) if re.fullmatch("@[0-9]{1,9}", name) else None

"""Where one version may hand over to another, and where the other goes on."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from syntoniqd.settings.schema import ReloadAt
from syntoniqd.transport.piece import Piece, PlacedMark


def stops(piece: Piece, position: float, end: float, *, beats: bool) -> Iterator[float]:
    """The positions past `position` at which something may happen, the last being `end`."""
    while position < end:
        following = next(piece.marks_after(position), None)
        stop = min(following.position, end) if following else end
        if beats:
            beat = piece.next_beat(position, piece.beat_of(piece.last_mark(position)))
            if position < piece.position(beat):
                stop = min(stop, piece.position(beat))
        yield (position := stop)


def is_boundary(piece: Piece, position: float, reload_at: ReloadAt) -> bool:
    """Whether a version may take over at a stop before the end. At the end it always may."""
    return reload_at == "beat" or (reload_at == "mark" and bool(piece.marks_at(position)))


def counterpart(old: Piece, position: float, new: Piece, reload_at: ReloadAt) -> float | None:
    """Where a stop of `old` lies in `new`: found by label, never by beat number."""
    if reload_at == "loop" or old.path != new.path:
        return None
    marks = old.marks_at(position)
    for mark in reversed(marks):
        if same := _same(mark, new):
            return same.position
    if reload_at != "beat":
        return None
    last = old.last_mark(position)
    beats = old.beat(position) - old.beat_of(last)
    if (last and not _same(last, new)) or abs(beats - round(beats)) > 1e-6:
        return None
    return min(new.position(new.beat_of(last and _same(last, new)) + round(beats)), new.end)


def nearest_counterpart(old: Piece, position: float, new: Piece) -> float:
    """Where a paused `position` lies in `new`: as far past the last mark that both have."""
    shared = (m for m in reversed(old.marks) if m.position <= position and _same(m, new))
    mark = next(shared, None)
    beats = Fraction(old.beat(position) - old.beat_of(mark)).limit_denominator(10**6)
    return new.position(new.beat_of(mark and _same(mark, new)) + max(beats, Fraction(0)))


def _same(mark: PlacedMark, piece: Piece) -> PlacedMark | None:
    return piece.find(mark.label, mark.occurrence)

"""Where one version of a score may hand over to another, and where the new version resumes."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from syntoniqd.settings.schema import ReloadAt
from syntoniqd.transport.piece import Piece, PlacedMark


def stops(piece: Piece, position: float, end: float, *, beats: bool) -> Iterator[float]:
    """Yield the stops after `position`: each mark, each beat if `beats`, and finally `end`.

    A stop is a position at which the transport checks for a reload, a jump or the loop's end.
    """
    while position < end:
        following = next(piece.marks_after(position), None)
        stop = min(following.position, end) if following else end
        if beats:
            beat = piece.next_beat(position, piece.beat_of(piece.last_mark(position)))
            if position < piece.position(beat):
                stop = min(stop, piece.position(beat))
        yield (position := stop)


def is_boundary(piece: Piece, position: float, reload_at: ReloadAt) -> bool:
    """Whether `reload_at` lets a new version take over at this position within a pass.

    The end of a pass is not tested here, since a version may always take over there.
    """
    return reload_at == "beat" or (reload_at == "mark" and bool(piece.marks_at(position)))


def counterpart(old: Piece, position: float, new: Piece, reload_at: ReloadAt) -> float | None:
    """The position in the `new` version that matches `position` in the `old`, or None.

    The match is found by a mark's label, never by a beat's number.
    """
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
    """The position in the `new` version at which music that was paused in the `old` resumes.

    It lies as many beats past the last mark that both versions have as `position` does.
    """
    shared = (m for m in reversed(old.marks) if m.position <= position and _same(m, new))
    mark = next(shared, None)
    beats = Fraction(old.beat(position) - old.beat_of(mark)).limit_denominator(10**6)
    return new.position(new.beat_of(mark and _same(mark, new)) + max(beats, Fraction(0)))


def _same(mark: PlacedMark, piece: Piece) -> PlacedMark | None:
    return piece.find(mark.label, mark.occurrence)

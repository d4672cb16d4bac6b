"""Where one version of a score may hand over to another, and where the new version resumes."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from syntoniqd.settings.schema import ReloadAt
from syntoniqd.transport.piece import Piece, PlacedMark


def stops(piece: Piece, position: float, end: float, reload_at: ReloadAt) -> Iterator[float]:
    """Yield the stops after `position`: each mark, each bar or beat of `reload_at`, and `end`.

    A stop is a position at which the transport checks for a reload, a jump or the loop's end.
    """
    while position < end:
        following = next(piece.marks_after(position), None)
        stop = min(following.position, end) if following else end
        if reload_at in ("bar", "beat"):
            origin = piece.beat_of(piece.last_mark(position))
            is_bar = reload_at == "bar"
            beat = piece.next_bar(position) if is_bar else piece.next_beat(position, origin)
            if position < piece.position(beat):
                stop = min(stop, piece.position(beat))
        yield (position := stop)


def is_boundary(piece: Piece, position: float, reload_at: ReloadAt) -> bool:
    """Whether `reload_at` lets a new version take over at this position within a pass.

    The end of a pass is not tested here, since a version may always take over there.
    """
    return reload_at != "loop" and (reload_at != "mark" or bool(piece.marks_at(position)))


def counterpart(old: Piece, position: float, new: Piece, reload_at: ReloadAt) -> float | None:
    """Where a stop of `old` lies in `new`, or None if `new` cannot take over there.

    Loops go by the count of beats, and all other music by the labels of its marks.
    """
    if reload_at == "loop" or old.path != new.path:
        return None
    if (counted := _by_count(old, position, new)) is not None:
        return counted
    marks = old.marks_at(position)
    for mark in reversed(marks):
        if same := _same(mark, new):
            return same.position
    last = old.last_mark(position)
    if reload_at == "mark" or (last and not _same(last, new)):
        return None
    beats = old.exact_beat(position) - old.beat_of(last)
    if reload_at == "beat" and beats.denominator > 1:
        return None
    return new.position(new.beat_of(last and _same(last, new)) + beats)


def nearest_counterpart(old: Piece, position: float, new: Piece) -> float:
    """The position in the `new` version at which music that was paused in the `old` resumes.

    It lies as many beats past the last mark that both versions have as `position` does.
    """
    if (counted := _by_count(old, position, new)) is not None:
        return counted
    shared = (m for m in reversed(old.marks) if m.position <= position and _same(m, new))
    mark = next(shared, None)
    beats = old.exact_beat(position) - old.beat_of(mark)
    return new.position(new.beat_of(mark and _same(mark, new)) + max(beats, Fraction(0)))


def _by_count(old: Piece, position: float, new: Piece) -> float | None:
    """The place in `new` at which each loop that both have is where it is in `old`.

    It is None unless the music at `position` is made of loops.
    """
    beat = old.exact_beat(position)
    if old.endless and beat >= old.endless.start:
        if not new.endless:  # the loops have been given an ending, which starts where they did
            return new.position(old.endless.start)
        return new.position(beat - old.endless.start + new.endless.start)
    if old.period_start is None or (top := new.period_start) is None:
        return None
    # A sequence whose flags come round several times in its period has loops of several lengths.
    if not any(m.occurrence and m.position < p.end for p in (old, new) for m in p.marks):
        return None
    return new.position(min(beat, top + (beat - top) % (new.beats - top)))


def _same(mark: PlacedMark, piece: Piece) -> PlacedMark | None:
    return piece.find(mark.label, mark.occurrence)

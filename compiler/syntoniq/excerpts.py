"""Any stretch of a score with no end, as an ordinary Score."""

from __future__ import annotations

from dataclasses import replace
from operator import itemgetter

from syntoniq.intonation.tempering import tuned_like
from syntoniq.score.chance import by_chance
from syntoniq.score.layers import Endless
from syntoniq.score.region import RegionError, cut, cut_note
from syntoniq.score.score import Note, Score
from syntoniq.score.strum import strummed
from syntoniq.text import limits

_FURTHEST_STRUM_BEATS = 16


def lasting(score: Score, beats: int | None = None) -> Score:
    """The first beats of an endless score: by default, until its loops meet again.

    Raises `RegionError` if that is too many notes.
    """
    written = score.as_written or score
    endless = written.endless
    assert endless
    end = written.length if beats is None else beats * written.ticks_per_beat
    refuse_too_long(written, 0, end)
    notes = _notes(endless, written.ticks_per_beat, 0, end)
    return tuned_like(cut(replace(written, notes=tuple(notes), length=end), 0, end), score)


def refuse_too_long(written: Score, first: int, last: int) -> None:
    """Raise `RegionError` if an endless score has too many notes between two ticks."""
    layers = written.endless.layers if written.endless else ()
    if sum((last - max(first, n.start)) // n.length * n.weight for n in layers) > limits.EVENTS:
        beats = (last - first) // written.ticks_per_beat
        raise RegionError(f"{beats:,} beats would pass the limit of {limits.EVENTS:,} events")


def is_cut_short(score: Score) -> bool:
    """Whether an endless score's usual length ends before its loops meet again."""
    written = score.as_written or score
    assert written.endless
    ticks = written.length - written.endless.start
    return any(ticks % layer.period for layer in written.endless.layers)


def excerpt(score: Score, first: int, last: int) -> Score:
    """An endless score's notes between two ticks, at their own times and whole.

    The Score may have a few others too, on either side, which are not to be relied on.
    """
    written = score.as_written or score
    endless = written.endless
    assert endless
    if score.purities:
        # The notes that are held into a window take their pitches from the window before it.
        first = (first // endless.window - 1) * endless.window
    notes = _notes(endless, written.ticks_per_beat, first, last + 1)
    if score.purities:
        notes = [cut_note(note, first, note.end) for note in notes]
    return tuned_like(replace(written, notes=tuple(notes), length=last + 1), score)


def _notes(endless: Endless, per_beat: int, first: int, last: int) -> list[Note]:
    gap = max((strum.gap for _, _, strum in endless.strums if strum), default=0)
    reach = min(gap * len(endless.voices), _FURTHEST_STRUM_BEATS * per_beat)
    low, high = first - reach, last + reach
    lead_in = endless.lead_in if low < endless.start else ()
    notes = [note for note in lead_in if note.start < high and note.end > low]
    notes += [note for layer in endless.layers for note in layer.notes(low, high)]
    notes = by_chance(sorted(notes, key=itemgetter(0)), per_beat)
    if gap:
        notes = strummed(notes, endless.strums, per_beat)
    return [note for note in notes if note.start < last and note.end > first]

"""What is played over a repeat belongs in the music that it copies."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from syntoniq.capturing.phrase import TimedNote
from syntoniq.score.score import Score


def as_written(score: Score, notes: Sequence[TimedNote]) -> list[TimedNote]:
    """Where music was played over twice, the later time counts. No tie may cross a repeat's end."""
    written = {mark.label: score.beat(mark.start) for mark in score.marks if not mark.depth}
    copies = [
        (score.beat(repeat.start), score.beat(repeat.end), written[repeat.start_label])
        for repeat in score.repeats
        if not repeat.depth
    ]
    edges = {written[repeat.end_label] for repeat in score.repeats}
    edges |= {score.beat(tick) for repeat in score.repeats for tick in repeat[:2]}

    def shift_at(beat: Fraction) -> Fraction:
        for start, end, original in copies:
            if start <= beat < end:
                return original - start + shift_at(beat + original - start)
        return Fraction(0)

    by_shift: dict[Fraction, list[TimedNote]] = {}
    for start, end, tone in sorted(notes, key=lambda note: note.start):
        shift = shift_at(start)
        cuts = (edge - moved for moved in (0, shift) for edge in edges if edge - moved > start)
        by_shift.setdefault(shift, []).append(
            TimedNote(start + shift, min([end, *cuts]) + shift, tone)
        )
    kept: list[TimedNote] = []
    for later in by_shift.values():
        first, last = later[0].start, max(note.end for note in later)
        kept = [note for note in kept if not first <= note.start < last] + later
    return kept

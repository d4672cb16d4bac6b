"""Strumming: spreads out the notes of a part that start together."""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from syntoniq.score.score import Note


class Strumming(NamedTuple):
    gap: int
    on_beat: int


def strummed(
    notes: list[Note], changes: Iterable[tuple[int, str | None, Strumming | None]], per_beat: int
) -> list[Note]:
    """Moves the starts of strummed notes. The notes are in time order before and after."""
    waiting = list(changes)[::-1]
    in_force: dict[str | None, Strumming | None] = {}
    result: list[Note] = []
    latest: dict[tuple[str, int], int] = {}
    for tick, group in groupby(notes, key=itemgetter(0)):
        while waiting and waiting[-1][0] <= tick:
            _, part, in_force[part] = waiting.pop()
        together = list(group)
        chords: dict[str, list[int]] = {}
        for note in sorted(together, key=lambda note: note.number):
            chords.setdefault(note.part, []).append(note.number)
        for note in together:
            voice, chord = (note.part, note.number), chords[note.part]
            strumming = in_force.get(note.part) or in_force.get(None)
            if strumming and strumming.gap:
                pivot = min(bisect_left(chord, strumming.on_beat), len(chord) - 1)
                start = tick + strumming.gap * (bisect_left(chord, note.number) - pivot)
                if start > tick:
                    note = _delayed(note, start, strumming.gap)
                elif start < tick:
                    start = max(start, 0)
                    if (index := latest.get(voice)) is not None:
                        result[index] = _cut_short(result[index], start, strumming.gap)
                        start = max(start, result[index].end)
                    note = _from(note, start)
                moved = note.attributes._replace(strummed_by=(note.start - tick) / per_beat)
                note = note._replace(attributes=moved)
            latest[voice] = len(result)
            result.append(note)
    return sorted(result, key=itemgetter(0))


def _sliver(note: Note, gap: int) -> int:
    """The length in ticks to leave a note that strumming would otherwise shorten to nothing."""
    return max(1, min(gap, note.end - note.start) // 2)


def _delayed(note: Note, start: int, gap: int) -> Note:
    return _from(note, start if start < note.end else note.end - _sliver(note, gap))


def _from(note: Note, start: int) -> Note:
    first, *rest = (segment for segment in note.segments if segment.end > start)
    return note._replace(start=start, segments=(first._replace(start=start), *rest))


def _cut_short(note: Note, end: int, gap: int) -> Note:
    """Ends a note at `end`, where the next note of its voice is strummed early."""
    if end >= note.end:
        return note
    if end <= note.start:
        end = note.start + _sliver(note, gap)
    *rest, last = (segment for segment in note.segments if segment.start < end)
    return note._replace(end=end, segments=(*rest, last._replace(end=end)))

"""Sharing a part's notes among note lines, each of which plays one at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import groupby, pairwise
from statistics import fmean
from typing import NamedTuple

from syntoniq.importing import ImportingError
from syntoniq.importing.music import Note, Tone

_MOST_LINES = 128
_RARE = 0.2
"""A line with this share of the busiest one's notes comes after the others."""
_LANDING = Fraction(1, 8)
"""How long a glide stays on its goal, where no note follows for it to lead to."""


class Item(NamedTuple):
    """A stretch of one written pitch."""

    start: Fraction
    end: Fraction
    name: str
    accent: str
    dots: int
    tied: bool
    glides: bool


def note_lines(notes: list[Note], name: Callable[[Tone], str]) -> list[list[Item]]:
    """From the top down: the staves, their voices, and the notes of each voice's chords."""
    voices: dict[tuple[int, int] | None, list[Note]] = defaultdict(list)
    for note in notes:
        voices[note.voice].append(note)
    lines = [
        line for voice in sorted(voices, key=lambda v: v or ()) for line in _seat(voices[voice])
    ]
    return [list(_items(line, name)) for line in lines]


def _seat(notes: list[Note]) -> list[list[Note]]:
    """A written chord fills the lines from the top. Without voices, a note takes the nearest."""
    lines: list[list[Note]] = []
    voiced = notes[0].voice is not None
    ordered = sorted(notes, key=lambda note: (note.start, -note.tone.semitones))
    for start, group in groupby(ordered, lambda note: note.start):
        chord = list(group)
        free = [line for line in lines if line[-1].end <= start]
        if not voiced:
            free = _nearest(sorted(free, key=lambda line: -_last_pitch(line[-1])), chord)
        for line, note in zip(free, chord, strict=False):
            line.append(note)
        lines += [[note] for note in chord[len(free) :]]
        if len(lines) > _MOST_LINES:
            raise ImportingError(f"a part plays more than {_MOST_LINES} notes at once")
    if not voiced:
        busy = max(map(len, lines)) * _RARE
        lines.sort(key=lambda line: (len(line) < busy, -fmean(n.tone.semitones for n in line)))
    return lines


def _nearest(free: list[list[Note]], chord: list[Note]) -> list[list[Note]]:
    """As many lines as the chord needs, in order, so that none crosses another."""
    chosen, spare = [], len(free) - len(chord)
    if spare <= 0:
        return free
    for note in chord:
        distances = [_distance(line, note) for line in free[: spare + 1]]
        skipped = distances.index(min(distances))
        chosen.append(free[skipped])
        free, spare = free[skipped + 1 :], spare - skipped
    return chosen


def _distance(line: list[Note], note: Note) -> float:
    """A rest counts as an octave, and a busy line is nearer, so that a tune stays on its line."""
    leap = abs(_last_pitch(line[-1]) - note.tone.semitones)
    return leap + 12 * (line[-1].end < note.start) - 2 * math.log2(len(line))


def _last_pitch(note: Note) -> float:
    return (note.bends[-1].tone if note.bends else note.tone).semitones


def _items(line: list[Note], name: Callable[[Tone], str]) -> Iterator[Item]:
    for note, following in zip(line, [*line[1:], None], strict=True):
        if not note.bends:
            yield Item(note.start, note.end, name(note.tone), note.accent, note.dots, False, False)
            continue
        points = _points(note, name)
        time, goal, _ = points[-1]
        leads_on = following and following.start == note.end and name(following.tone) == goal
        if time == note.end and not leads_on:
            points[-1] = (time - min(_LANDING, (time - points[-2][0]) / 2), goal, True)
        if points[-1][0] < note.end:
            points.append((note.end, goal, False))
        for (start, written, _), (end, _, glided) in pairwise(points):
            accent = note.accent * (start == note.start)
            yield Item(start, end, written, accent, 0, end < note.end, glided)


def _points(note: Note, name: Callable[[Tone], str]) -> list[tuple[Fraction, str, bool]]:
    """Each time, the note there, and whether it is glided to. Only what the scale can show."""
    points = [(note.start, name(note.tone), False)]
    for time, tone, glided in note.bends:
        if time == points[-1][0]:
            points[-1] = (time, name(tone), points[-1][2])
        else:
            points.append((time, name(tone), glided and name(tone) != points[-1][1]))
    return [
        point
        for before, point, after in zip([None, *points], points, [*points[1:], None], strict=False)
        if not before or before[1] != point[1] or (after and after[2])
    ]

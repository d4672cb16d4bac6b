"""A part's notes as voices of written notes, with each bend as a tie or a glide."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from syntoniq.importing import ImportingError
from syntoniq.importing.music import ImportedNote, Tone
from syntoniq.writing.seating import chords, highest_first, seat
from syntoniq.writing.words import WrittenNote

_MOST_LINES = 128
_RARE = 0.2
"""A line with this share of the busiest one's notes comes after the others."""
_LANDING = Fraction(1, 8)
"""How long a glide stays on its goal, where no note follows for it to lead to."""


def note_lines(notes: list[ImportedNote], name: Callable[[Tone], str]) -> list[list[WrittenNote]]:
    """Split a part's notes into lines, from the top down: by staff, voice and place in a chord."""
    voices: dict[tuple[int, int] | None, list[ImportedNote]] = defaultdict(list)
    for note in notes:
        voices[note.voice].append(note)
    seated = (_seated(voices[voice]) for voice in sorted(voices, key=lambda v: v or ()))
    return [list(_written(line, name)) for lines in seated for line in lines]


def _seated(notes: list[ImportedNote]) -> list[list[ImportedNote]]:
    """Seat notes in lines from the top, or in the nearest line if the file has no voices."""
    lines: list[list[ImportedNote]] = []
    has_voices = notes[0].voice is not None
    for chord in chords(notes):
        seat(lines, chord, nearest=not has_voices)
        if len(lines) > _MOST_LINES:
            raise ImportingError(f"a part plays more than {_MOST_LINES} notes at once")
    return lines if has_voices else highest_first(lines, _RARE)


def _written(line: list[ImportedNote], name: Callable[[Tone], str]) -> Iterator[WrittenNote]:
    for note, following in zip(line, [*line[1:], None], strict=True):
        if not note.bends:
            yield WrittenNote(note.start, note.end, name(note.tone), note.accent, note.dots)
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
            yield WrittenNote(start, end, written, accent, 0, end < note.end, glided)


def _points(note: ImportedNote, name: Callable[[Tone], str]) -> list[tuple[Fraction, str, bool]]:
    """List a bent note's turning points as (time, name, glided to) that the scale can show."""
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

"""Writes `Music` as the text of a score, with each part's notes in lines."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from syntoniq.importing import ImportingError, names
from syntoniq.importing.blocks import Blocks, WrittenPart
from syntoniq.importing.instruments import exact_instrument
from syntoniq.importing.music import ImportedNote, Music, Part, Tone, counted
from syntoniq.importing.passages import outline
from syntoniq.importing.scales import ChosenScale, tuning_lines
from syntoniq.importing.spelling import CLOSE_ENOUGH
from syntoniq.tuning.built_in_scales import DEFAULT_SCALE
from syntoniq.tuning.pitch import Pitch
from syntoniq.writing.chords import with_chords
from syntoniq.writing.seating import chords, highest_first, seat
from syntoniq.writing.words import WrittenNote, quoted

_DOTTED_QUARTER = Fraction(3, 2)
_MOST_CREDITS = 8
_MOST_LINES = 128
_RARE = 0.2
"""A voice with under this fraction of the busiest voice's note count is written last."""
_LANDING = Fraction(1, 8)
"""The quarter notes for which a glide holds its final pitch.

There is no such hold if the next note starts at once on that pitch.
"""


def score_text(
    music: Music, order: list[int], scale: ChosenScale, path: Path, *, a: Pitch | None, pure: bool
) -> str:
    """Return the text of a score for `music`, whose repeats must already be written out.

    If the scale lacks some of the pitches, a remark that says so is added to `music`.
    """
    sounding = [part for part in music.parts if part.notes]
    spelled, unique = _spelled(music, scale), names.Unique()
    parts = [
        WrittenPart(
            unique(names.identifier(part.name) or names.identifier(part.program_name) or "part"),
            note_lines(part.notes, spelled.__getitem__),
            part.levels,
        )
        for part in sounding
    ]
    credits = list(dict.fromkeys(text for text in music.credits if text.strip()))
    head = [*map(names.comment, credits[:_MOST_CREDITS]), "syntoniq(version=1)", ""]
    head += [*tuning_lines(scale, a, path), *["pure_chords()"] * pure]
    for part, written in zip(sounding, parts, strict=True):
        head += _instrument(part, written.name, exact=pure or scale.name != DEFAULT_SCALE)
    compound = all(
        bar.signature and bar.signature.unit == 8 and bar.signature.beats % 3 == 0
        for bar in music.bars
    )
    if compound:
        head.append("; A beat is a dotted quarter note.")
    blocks = Blocks(parts, music.tempos, _DOTTED_QUARTER if compound else Fraction(1))
    return "\n\n".join(["\n".join(head), *outline(music.bars, order, blocks)]) + "\n"


def _spelled(music: Music, scale: ChosenScale) -> dict[Tone, str]:
    notes = [note for part in music.parts for note in part.notes]
    struck = Counter(note.tone for note in notes)
    scale.spelling.choose_base(struck, music.tonic)
    tones = {*struck, *(bend.tone for note in notes for bend in note.bends)}
    found = {tone: scale.spelling.name(tone) for tone in tones}
    if moved := [tone for tone in struck if found[tone][1] > CLOSE_ENOUGH]:
        count, furthest = sum(struck[t] for t in moved), max(found[t][1] for t in moved)
        music.remarks.append(
            f"{counted(count, 'note')} went to the nearest degree of {scale.name}, by up to "
            f"{counted(round(furthest), 'cent')}; --scale chooses another scale"
        )
    return {tone: name for tone, (name, _) in found.items()}


def _instrument(part: Part, name: str, *, exact: bool) -> Iterator[str]:
    if part.program or part.pan:
        timbre = exact_instrument(part.program) if exact and part.program else part.program_name
        sound = f"name={quoted(timbre)} " * bool(part.program)
        yield f"instrument({sound}part={name}{f' pan={part.pan}' * bool(part.pan)})"


def note_lines(notes: list[ImportedNote], name: Callable[[Tone], str]) -> list[list[WrittenNote]]:
    """Split a part's notes into voices, each of which plays one note or chord at a time.

    The voices are ordered from the top down: by staff, by the file's voice, and by pitch.
    """
    voices: dict[tuple[int, int] | None, list[ImportedNote]] = defaultdict(list)
    for note in notes:
        voices[note.voice].append(note)
    seated = (_seated(voices[voice]) for voice in sorted(voices, key=lambda v: v or ()))
    return [line for lines in seated for line in with_chords([[*_written(n, name)] for n in lines])]


def _seated(notes: list[ImportedNote]) -> list[list[ImportedNote]]:
    """Share notes among lines that each play one note at a time.

    A chord fills the free lines from the top. If the file has no voices, each note takes the line
    that is nearest in pitch.
    """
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
            plain = note.start, note.end, name(note.tone), note.height
            yield WrittenNote(*plain, note.accent, note.dots, fermata=note.fermata)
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
            yield WrittenNote(start, end, written, note.height, accent, 0, end < note.end, glided)


def _points(note: ImportedNote, name: Callable[[Tone], str]) -> list[tuple[Fraction, str, bool]]:
    """List the pitches that a bent note passes through, as (time, name, whether glided to).

    A bend too small to change the note's name is left out.
    """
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

"""Finds where a played phrase goes in a score: in the blocks that it accompanied, or at the end."""

from __future__ import annotations

import itertools
import math
import os
import re
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from syntoniq.capturing.lines import Addition, BlockTime, additions
from syntoniq.capturing.phrase import CaptureError, Played, Take, TimedNote, in_time
from syntoniq.notations import compile_source, is_syntoniq
from syntoniq.score.bars import meter_from
from syntoniq.score.score import Score
from syntoniq.stq.blocks import TimedBlock
from syntoniq.stq.finishing import finish
from syntoniq.stq.formatter import format_source
from syntoniq.stq.reading import Reading
from syntoniq.stq.syntax import IDENTIFIER
from syntoniq.text.diagnostics import GiveUp, Report, shortened
from syntoniq.text.numbers import counted
from syntoniq.text.source import Source

_BARS_A_BLOCK, _USUAL_BAR = 4, Fraction(4)
_EMPTY = Source(Path("empty.stq"), "syntoniq(version=1)\n")


class Capture(NamedTuple):
    part: str
    notes: int
    text: str
    """The phrase as Syntoniq text, to be shown by itself."""
    insertions: list[tuple[int, str]]
    """The whole lines to insert, each with its offset in the score's own text."""
    obstacle: str | None = None
    """Why the phrase cannot be written into the score, if it cannot."""


def capture(source: Source | None, take: Take, part: str | None, grid: Fraction | None) -> Capture:
    """Turns played notes into Syntoniq text, and finds where that text goes in the score.

    `source` is the score as it was when they were played. Raises `CaptureError`.
    """
    if part is not None and not re.fullmatch(IDENTIFIER, part):
        rule = "starts with a letter, and has only letters, digits and '_'"
        raise CaptureError(f"'{shortened(part)}' cannot be a part, whose name {rule}")
    own = source if source and is_syntoniq(source.path) else None
    obstacle = None if own else "only a Syntoniq score can be written to"
    try:
        score = finish(reading := Reading(Report(own or _EMPTY)))
    except GiveUp:
        score = None
    if score is None:
        obstacle = "a file that the score reads has changed, and now has errors"
        score = finish(reading := Reading(Report(_EMPTY)))
    assert score
    names = (f"played{number if number > 1 else ''}" for number in itertools.count(1))
    part = part or next(name for name in names if name not in reading.blocks.parts)
    if take.over and not obstacle:
        return _over_blocks(reading, score, take.notes, take.over, part, grid)
    return _at_the_end(reading, score, take, part, grid)._replace(obstacle=obstacle)


def with_capture(source: Source, found: Capture) -> bytes:
    """The bytes of the score's file with the captured phrase inserted.

    Raises `CaptureError` if the phrase cannot be inserted, or the result does not compile.
    """
    if found.obstacle:
        raise CaptureError(found.obstacle)
    data = source.encode_with(found.insertions)
    compilation = compile_source(Source.decode(source.path, data))
    if compilation.score is None:
        error = next(d for d in compilation.diagnostics if d.severity == "error")
        where = f"{os.path.realpath(error.place.file)}:{error.place.line}"
        raise CaptureError(f"the score would not compile with it: {error.message} ({where})")
    return data


def _at_the_end(
    reading: Reading, score: Score, take: Take, part: str, grid: Fraction | None
) -> Capture:
    bar = score.meters[-1].beats_in_bar if score.meters else _USUAL_BAR
    notes = in_time(take.notes, grid, Fraction(0))
    first, last = math.floor(min(n.start for n in notes) / bar), max(n.end for n in notes) / bar
    lines = [number * bar for number in range(first, math.ceil(last) + 1)]
    stretches = [
        BlockTime(lines[index : index + _BARS_A_BLOCK + 1], len(reading.reporter.text) + index)
        for index in range(0, len(lines) - 1, _BARS_A_BLOCK)
    ]
    text = _printed(list(additions(reading, stretches, notes, part)))
    before = score.source.text
    gap = "" if before.endswith("\n\n") else "\n" if before.endswith("\n") else "\n\n"
    return Capture(part, len(notes), text, [(len(before), gap + text)])


def _over_blocks(
    reading: Reading,
    score: Score,
    played: Sequence[Played],
    over: tuple[float, float],
    part: str,
    grid: Fraction | None,
) -> Capture:
    start, end = (score.beat(math.floor(beat * score.ticks_per_beat + 1e-6)) for beat in over)
    meter = meter_from(score.meters, Fraction(max(played[0].start + 0.125, 0)))
    timed = in_time(played, grid, meter.downbeat if meter else Fraction(0))
    inside = [TimedNote(max(n.start, start), min(n.end, end), n.tone) for n in timed]
    notes = _out_of_repeats(score, inside := [note for note in inside if note.start < note.end])
    if not notes:
        raise CaptureError("the last notes were played after the music had ended")
    written = reading.blocks.timed
    starts = [score.beat(block.start) for block in written]
    first = bisect_right(starts, min(note.start for note in notes)) - 1
    last = max(note.end for note in notes)
    blocks = list(itertools.takewhile(lambda b: score.beat(b.start) < last, written[first:]))
    stretches = [
        BlockTime(list(map(score.beat, (b.start, *b.bar_ends))), b.lines[0].leader.start)
        for b in blocks
    ]
    added = list(additions(reading, stretches, notes, part))
    text = _printed(added)
    if replaced := len(inside) - len(notes):
        text += f"; left out: {counted(replaced, 'note')} that you played over again in a repeat\n"
    found = Capture(part, len(notes), text, [])
    try:
        placed = (_insertions(reading, *pair) for pair in zip(blocks, added, strict=True))
        return found._replace(insertions=[insertion for some in placed for insertion in some])
    except CaptureError as error:
        return found._replace(obstacle=str(error))


def _insertions(reading: Reading, block: TimedBlock, addition: Addition) -> list[tuple[int, str]]:
    expansion, text = reading.reporter.expansion, reading.reporter.report.source.text
    own = [line.leader for line in block.lines if expansion.origin(line.leader) == "own"]
    if not own:
        raise CaptureError("it was played over a block that a macro or an included file makes")
    lines = "".join(f"{line}\n" for line in _formatted(addition.lines).split("\n"))
    end = text.find("\n", expansion.real(own[-1]).start) + 1
    found = [(end, lines) if end else (len(text), f"\n{lines}")]
    if addition.directives:
        start = expansion.real(own[0]).start
        line_start = text.rfind("\n", 0, start) + 1
        if own[0] != block.lines[0].leader or text[line_start:start].strip():
            raise CaptureError("it needs a tuning of its own, for which a block has no room")
        found.insert(0, (line_start, f"{addition.directives}\n"))
    return found


def _printed(added: Sequence[Addition]) -> str:
    blocks = ("\n".join(filter(None, [a.directives, _formatted(a.lines)])) for a in added)
    return "\n\n".join(blocks) + "\n"


def _formatted(lines: list[str]) -> str:
    return format_source(Source(_EMPTY.path, "\n".join(lines)))


def _out_of_repeats(score: Score, notes: Sequence[TimedNote]) -> list[TimedNote]:
    """Moves notes that were played during a repeat back to the written music that it repeats.

    Where two passes overlap, the later one's notes are kept. A note is cut at the end of a repeat.
    """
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

"""Finds where a played phrase goes in a score: in its blocks, at the end, or as a loop."""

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

from syntoniq.capturing.lines import Addition, BlockTime, additions, loop_addition
from syntoniq.capturing.phrase import CaptureError, Played, Take, TimedNote, in_time, one_pass
from syntoniq.notations import compile_source, is_syntoniq
from syntoniq.score.bars import meter_from
from syntoniq.score.score import Score
from syntoniq.stq.finishing import finish
from syntoniq.stq.formatter import format_source
from syntoniq.stq.reading import Reading
from syntoniq.stq.syntax import IDENTIFIER, Block
from syntoniq.text.diagnostics import GiveUp, Report, shortened
from syntoniq.text.numbers import counted
from syntoniq.text.source import Source

_BARS_A_BLOCK, _USUAL_BAR = 4, Fraction(4)
_EARLY = 0.125
"""How many beats before a bar line a note may be played and still count as on it."""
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
    is_endless: bool = False
    """Whether the phrase is a loop of an endless score, which fits any save of that score."""


def capture(
    source: Source | None,
    take: Take,
    part: str | None,
    grid: Fraction | None,
    *,
    loop: bool = False,
    beats: int | None = None,
) -> Capture:
    """Turns played notes into Syntoniq text, and finds where that text goes in the score.

    `source` is the score as it was when they were played, or any later save for a loop of an
    endless score. The phrase is a loop with `loop`, with a length in `beats`, or if it has no place
    before the loops of an endless score. Raises `CaptureError`.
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
    kits = filter(reading.tunings.is_kit, reading.blocks.parts)
    part = part or (next(kits, None) if all(note.tone.on_kit for note in take.notes) else None)
    part = part or next(name for name in names if name not in reading.blocks.parts)
    if score.endless and take.over:
        lead_in = float(score.beat(score.endless.start))
        loop |= max(note.start for note in take.notes) + _EARLY >= lead_in or not lead_in
        take = take._replace(over=(take.over[0], min(take.over[1], lead_in)))
    if loop or beats or (score.endless and not take.over):
        found = _as_loop(reading, score, take, part, grid, beats)
        return found._replace(obstacle=obstacle or found.obstacle, is_endless=bool(score.endless))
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
    compilation = compile_source(Source.decode(source.path, data), unroll=False)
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
    return Capture(part, len(notes), text, _appended(score, text))


def _appended(score: Score, text: str) -> list[tuple[int, str]]:
    before = score.source.text
    gap = "" if before.endswith("\n\n") else "\n" if before.endswith("\n") else "\n\n"
    return [(len(before), gap + text)]


def _as_loop(
    reading: Reading, score: Score, take: Take, part: str, grid: Fraction | None, beats: int | None
) -> Capture:
    """A loop for an endless score's last block, or else for the block in which the phrase began."""
    timed, began = reading.blocks.timed, Fraction(max(take.notes[0].start + _EARLY, 0))
    block: Block | None
    if is_last := score.endless or not timed:
        block = next((step for step in reversed(reading.steps) if isinstance(step, list)), None)
        origin, offset = score.beat(reading.timeline.now), len(reading.reporter.text)
    else:
        earlier = [b for b in timed if not take.over or score.beat(b.start) <= began] or timed[:1]
        block = earlier[-1].lines
        origin, offset = score.beat(earlier[-1].start), block[0].leader.start
    meter = meter_from(score.meters, began if take.over else origin)
    bar = meter.beats_in_bar if meter else _USUAL_BAR
    # A phrase that keeps its own time starts with the loop.
    top = origin if take.over else Fraction(0)
    played = in_time(take.notes, grid, meter.downbeat if meter and take.over else top)
    notes, length = one_pass(played, bar, beats)
    start = top + math.ceil((min(note.start for note in notes) - top) / length) * length
    bars = [] if length % bar else [start + n * bar for n in range(1, length // bar)]
    added = loop_addition(reading, BlockTime([start, *bars, start + length], offset), notes, part)
    text = _printed([added])
    found = Capture(part, len(notes), text, _appended(score, text))
    if extra := len(played) - len(notes):
        remark = f"; left out: {counted(extra, 'note')} that the loop is too short for\n"
        found = found._replace(text=text + remark)
    try:
        if block and not (is_last and added.directives):
            return found._replace(insertions=_insertions(reading, block, added))
    except CaptureError as error:
        # A further block of loops starts on the same beat as the last, so it does as well.
        return found if is_last else found._replace(obstacle=str(error))
    return found


def _over_blocks(
    reading: Reading,
    score: Score,
    played: Sequence[Played],
    over: tuple[float, float],
    part: str,
    grid: Fraction | None,
) -> Capture:
    start, end = (score.beat(math.floor(beat * score.ticks_per_beat + 1e-6)) for beat in over)
    meter = meter_from(score.meters, Fraction(max(played[0].start + _EARLY, 0)))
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
        placed = (_insertions(reading, b.lines, a) for b, a in zip(blocks, added, strict=True))
        return found._replace(insertions=[insertion for some in placed for insertion in some])
    except CaptureError as error:
        return found._replace(obstacle=str(error))


def _insertions(reading: Reading, block: Block, addition: Addition) -> list[tuple[int, str]]:
    expansion, text = reading.reporter.expansion, reading.reporter.report.source.text
    own = [line.leader for line in block if expansion.origin(line.leader) == "own"]
    if not own:
        raise CaptureError("it was played over a block that a macro or an included file makes")
    lines = "".join(f"{line}\n" for line in _formatted(addition.lines).split("\n"))
    end = text.find("\n", expansion.real(own[-1]).start) + 1
    found = [(end, lines) if end else (len(text), f"\n{lines}")]
    if addition.directives:
        start = expansion.real(own[0]).start
        line_start = text.rfind("\n", 0, start) + 1
        if own[0] != block[0].leader or text[line_start:start].strip():
            raise CaptureError("it needs a directive of its own, for which a block has no room")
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

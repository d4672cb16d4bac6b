"""Music in the order in which it is played, with tied notes joined."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from syntoniq.importing.music import UNMARKED_LEVEL, Change, ImportedNote, Music, check_size

_START = attrgetter("start")


class _Stretch(NamedTuple):
    """A span of the written music that is played straight through, with no jump in or out."""

    start: Fraction
    end: Fraction
    shift: Fraction
    """What is added to a written time to give its played time."""


def played(music: Music, order: list[int]) -> Music:
    """Return the music with its repeats written out and its tied notes joined.

    `order` lists the bars' indexes in the order in which the bars are played.
    """
    edges = jump_edges(order)
    bars, stretches, now = [], list[_Stretch](), Fraction(0)
    for index in order:
        bar = music.bars[index]
        if index in edges:
            stretches.append(_Stretch(bar.start, bar.end, now - bar.start))
        stretches[-1] = stretches[-1]._replace(end=bar.end)
        bars.append(replace(bar, start=now))
        now += bar.length
    parts, count = [], 0
    for part in music.parts:
        written, notes = sorted(part.notes, key=_START), []
        for start, end, shift in stretches:
            first, last = (bisect_left(written, time, key=_START) for time in (start, end))
            check_size(notes=(count := count + last - first))
            notes += [
                note._replace(start=note.start + shift, end=note.end + shift)
                for note in written[first:last]
            ]
        levels = _changes(part.levels, stretches, UNMARKED_LEVEL)
        parts.append(replace(part, notes=_joined(notes, stretches), levels=levels))
    tempos = _changes(music.tempos, stretches, music.tempos[0].first)
    return replace(music, bars=bars, parts=parts, tempos=tempos)


def jump_edges(order: list[int]) -> set[int]:
    """Return the indexes of the bars at which jumps cut the written music into runs.

    They are the first bar, each bar that a jump lands on, and each bar after one that jumps.
    """
    jumps = [(one + 1, other) for one, other in pairwise(order) if other != one + 1]
    return {0, *(index for jump in jumps for index in jump)}


def _changes(written: list[Change], stretches: list[_Stretch], usual: Fraction) -> list[Change]:
    """Move changes of level or tempo from written time to played time.

    Where a jump lands, the value written for that place is restored. It is stated on every pass
    through the place, so that the passes stay equal.
    """

    def in_force(index: int) -> Change:
        return written[index - 1] if index else Change.at(Fraction(0), usual)

    restated = {
        after.start
        for before, after in pairwise(stretches)
        if in_force(bisect_left(written, before.end, key=_START)).value(before.end)
        != in_force(bisect_right(written, after.start, key=_START)).value(after.start)
    }
    changes: list[Change] = []
    for start, end, shift in stretches:
        first = bisect_right(written, start, key=_START)
        inside, held = written[first : bisect_left(written, end, key=_START)], in_force(first)
        if start in restated or (first and (held.start == start or held.end > start)):
            inside.insert(0, held)
        check_size(notes=len(changes))
        for change in inside:
            since = max(change.start, start)
            until = min(max(change.end, since), end)
            changes.append(
                Change(since + shift, change.value(since), until + shift, change.value(until))
            )
    return changes


def _joined(notes: list[ImportedNote], stretches: list[_Stretch]) -> list[ImportedNote]:
    jumps = {
        after.start + after.shift: after.start > before.end
        for before, after in pairwise(stretches)
        if after.start != before.end
    }
    joined: list[ImportedNote] = []
    ending: dict[tuple[Fraction, float], list[int]] = defaultdict(list)
    # A note that says it is tied has the first claim, where two voices meet on one pitch.
    for note in sorted(notes, key=lambda note: (note.start, not note.tied_back)):
        waiting, forward = ending[note.start, note.tone.semitones], jumps.get(note.start)
        tied = [index for index in waiting if _is_tied(joined[index], note, forward)]
        if tied:
            index = min(tied, key=lambda index: joined[index].voice != note.voice)
            waiting.remove(index)
            joined[index] = joined[index]._replace(
                end=note.end, tied_on=note.tied_on, dots=note.dots, fermata=note.fermata
            )
        else:
            index = len(joined)
            joined.append(note)
        ending[note.end, note.tone.semitones].append(index)
    return joined


def _is_tied(before: ImportedNote, after: ImportedNote, jump_is_forward: bool | None) -> bool:
    """Whether the note `before` is tied to the note `after`.

    Across a jump into a second ending, it is enough that either note has a tie sign, since most
    notation programs cannot write both signs in that case.
    """
    same_voice = before.voice == after.voice
    if before.tied_on and after.tied_back:
        return True
    if jump_is_forward is None:
        return same_voice and before.tied_on
    return same_voice and jump_is_forward and (before.tied_on or after.tied_back)

"""Compares two versions of a score, giving a summary in words and the notes that differ."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from syntoniq.comparing_loops import loop_changes
from syntoniq.csound.cue_sheet import DEFAULT_LEVEL, CueSheet
from syntoniq.score.score import NoteAttributes, Score
from syntoniq.text.numbers import counted

_ATTRIBUTES = [name for name in NoteAttributes._fields if name != "chance"]
"""A chance is no number, and shows in which notes there are."""
_COLUMNS = ("lane", "beat", "end_beat", "value", "target", "strikes", *_ATTRIBUTES)
_MOST_PLACES = 3
_STEPS = 1e6
"""Numbers are multiplied by this and rounded, so that they are compared to a millionth."""


class ComparedVersion(NamedTuple):
    sheet: CueSheet
    marks: dict[tuple[str, int], float]
    """The beat of each mark, in time order.

    Each key is a mark's label, and the number of earlier marks that have the same label.
    """
    copies: Sequence[tuple[float, float]]
    """The start and end beats of each stretch in which a repeat plays earlier music again."""
    endless: Score | None = None
    """The score, if it has no end. Its loops are then compared as written, and not by `sheet`."""


class Arrivals(NamedTuple):
    """The notes that the new version adds between two marks that both versions have."""

    shift: float
    """The beats to add to each new note's beat, to place the note in the old version."""
    until: float | None
    """The old version's beat of the mark that ends this stretch, or None if no mark does."""
    rows: list[int]


class Changes(NamedTuple):
    """How two versions of a score differ.

    Each note is given as a row number in its version's cue sheet, which is the table of its events.
    """

    summary: str
    """The changes in words, such as "1 note added at verse". Copies in repeats are not counted."""
    leaving: list[int]
    coming: list[Arrivals]


class _Line(NamedTuple):
    """Identifies one voice of one part within one section of the score."""

    section: str | None
    part: str
    number: int | None
    """The voice's number within its part, or None for the part's line of dynamics."""
    is_copy: bool


class _Event(NamedTuple):
    """One thing to compare between versions: a dynamic, or a note with all that is tied to it.

    Its numbers are whole millionths.
    """

    gap: int
    """The time since the end of the previous event in its line."""
    offset: int
    """The time since the start of its section."""
    shape: list[int]
    rows: list[int]


_Key = Callable[[_Event], tuple[int, ...]]
_Difference = tuple[list[_Event], list[_Event]]
"""The events that only the old version has, and the events that only the new version has."""


def compare(old: ComparedVersion, new: ComparedVersion) -> Changes:
    # An endless version's sheet is a sample, before chance and strumming, and matches no other.
    was, now = (_lines(old), _lines(new)) if bool(old.endless) == bool(new.endless) else ({}, {})
    counts: dict[tuple[str, str], Counter[str | None]] = defaultdict(Counter)
    leaving, coming = [], []
    for line in dict.fromkeys([*now, *was]):
        gone, come = _difference(was.get(line, []), now.get(line, []))
        if line.number is not None:
            leaving += [row for event in gone for row in event.rows]
            coming += [row for event in come for row in event.rows]
        noun, changed = "dynamic" if line.number is None else "note", min(len(gone), len(come))
        verbs = {"changed": changed, "added": len(come) - changed, "removed": len(gone) - changed}
        for verb, count in verbs.items():
            if count and not line.is_copy:
                counts[noun, verb][line.section] += count
    said = [
        f"{counted(sections.total(), noun)} {verb}{_at(sections) if new.marks else ''}"
        for (noun, verb), sections in sorted(counts.items(), key=lambda item: item[0][0] != "note")
    ]
    said += loop_changes(old.endless, new.endless)
    summary = "; ".join([*said, *_other_changes(old.sheet, new.sheet)])
    return Changes(summary, leaving, _placed(coming, old, new))


def _other_changes(old: CueSheet, new: CueSheet) -> Iterator[str]:
    if [s.bpm for s in old.tempo.stretches] != [s.bpm for s in new.tempo.stretches]:
        yield "tempo changed"
    if old.reverb != new.reverb or any(
        old.parts[p]._replace(number=0, polyphony=0) != new.parts[p]._replace(number=0, polyphony=0)
        for p in old.parts.keys() & new.parts.keys()
    ):
        yield "instruments changed"


def _looping_from(sheet: CueSheet, score: Score | None) -> list[float]:
    """The beat from which each lane's notes belong to the endless loops of `score`."""
    if not score or not score.endless:
        return [math.inf] * len(sheet.lanes)
    ticks = {(each.part, n): each.start for each in score.endless.layers for n in each.numbers}
    return [
        math.inf
        if number is None
        else ticks.get((part, number), score.endless.start) / score.ticks_per_beat
        for part, number, _ in sheet.lanes
    ]


def _lines(version: ComparedVersion) -> dict[_Line, list[_Event]]:
    sheet = version.sheet
    looping = _looping_from(sheet, version.endless)
    marks = [(beat, label) for (label, again), beat in reversed(version.marks.items()) if not again]
    copies, section, start = sorted(version.copies, reverse=True), None, 0.0
    found: dict[_Line, list[_Event]] = defaultdict(list)
    ends: dict[float, float] = {}
    sounding: dict[float, _Event] = {}
    cues = zip(*map(sheet.cues.column, _COLUMNS), strict=True)
    for row, (lane, beat, end, value, target, strikes, *own) in enumerate(cues):
        if beat >= looping[int(lane)]:
            continue
        while marks and marks[-1][0] <= beat:
            (start, section), ends = marks.pop(), {}
        while copies and copies[-1][1] <= beat:
            copies.pop()
        part, number, _ = sheet.lanes[int(lane)]
        gain = sheet.parts[part].gain if number is None else 1
        is_only_the_gain = gain != 1 and (beat, value) == (0, gain * DEFAULT_LEVEL)
        if gain and not is_only_the_gain:
            if number is None or strikes:  # a tie or a slur goes on with its note
                gap, offset = _steps(beat - ends.get(lane, start), beat - start)
                sounding[lane] = _Event(gap, offset, [], [])
                is_copy = bool(copies) and copies[-1][0] <= beat
                found[_Line(section, part, number, is_copy)].append(sounding[lane])
            sounding[lane].shape.extend(_steps(end - beat, value / gain, target / gain, *own))
            sounding[lane].rows.append(row)
        ends[lane] = end
    return found


def _steps(*numbers: float) -> list[int]:
    return [round(number * _STEPS) for number in numbers]


def _difference(old: list[_Event], new: list[_Event]) -> _Difference:
    """Finds the events that are gone from a voice, and those that are new.

    Two ways of matching old and new events are tried, and the one with fewer differences is used.
    Matching by the gap before each event copes with an inserted note. Matching by time within the
    section copes with a note that replaces a rest.
    """
    by_gap = _unlike(old, new, lambda event: (event.gap, *event.shape))
    by_offset = _unlike(old, new, lambda event: (event.offset, *event.shape))
    return min(by_gap, by_offset, key=lambda found: sum(map(len, found)))


def _unlike(old: list[_Event], new: list[_Event], key: _Key) -> _Difference:
    if len(old) == len(new):
        pairs = [(was, now) for was, now in zip(old, new, strict=True) if key(was) != key(now)]
        return [was for was, _ in pairs], [now for _, now in pairs]
    # Setting aside the common end shows which of several equal notes was put in or taken out.
    old, new = old.copy(), new.copy()
    while old and new and key(old[-1]) == key(new[-1]):
        del old[-1], new[-1]
    return list(_unmatched(old, new, key)), list(_unmatched(new, old, key))


def _unmatched(events: list[_Event], others: list[_Event], key: _Key) -> Iterator[_Event]:
    left = Counter(map(key, others))
    for event in events:
        left[key(event)] -= 1
        if left[key(event)] < 0:
            yield event


def _placed(rows: list[int], old: ComparedVersion, new: ComparedVersion) -> list[Arrivals]:
    """Works out where the new version's added notes, `rows`, would fall in the old version.

    Each note keeps its distance from the last mark before it that both versions have.
    """
    was, now = [0.0], [0.0]
    for mark, beat in old.marks.items():
        if new.marks.get(mark, -math.inf) >= now[-1]:
            was.append(beat)
            now.append(new.marks[mark])
    stretches = zip(was, now, [*was[1:], None], strict=True)
    placed = [Arrivals(before - after, until, []) for before, after, until in stretches]
    beats = new.sheet.cues.column("beat")
    for row in rows:
        placed[bisect_right(now, beats[row]) - 1].rows.append(row)
    return [arrivals for arrivals in placed if arrivals.rows]


def _at(sections: Iterable[str | None]) -> str:
    names = [section or "the start" for section in sections]
    return f" in {len(names)} sections" if len(names) > _MOST_PLACES else f" at {', '.join(names)}"

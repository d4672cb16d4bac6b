"""The words that one bar has on each note line and dynamic line."""

from bisect import bisect_left, bisect_right
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from syntoniq.importing.music import Bar, Change
from syntoniq.writing.words import Word, WrittenNote, words_between

_JUST_BEFORE = Fraction(1, 8)
_START, _END = attrgetter("start"), attrgetter("end")


class WrittenPart(NamedTuple):
    name: str
    lines: list[list[WrittenNote]]
    levels: list[Change]


class Dynamics(NamedTuple):
    words: list[str]
    closing: list[str]
    """The word that ends a hairpin at the bar line. It is written only in a block's last bar."""


class BarWords(NamedTuple):
    bar: Bar
    notes: dict[tuple[str, int], list[Word]]
    """For each voice that sounds: its words, with their lengths in beats."""
    dynamics: dict[str, Dynamics]


def bar_words(bar: Bar, parts: list[WrittenPart], beat: Fraction) -> BarWords:
    """Collect one bar's notes and dynamics as words. `beat` is a beat's length in quarter notes."""
    start, end, words = bar.start, bar.end, BarWords(bar, {}, {})
    for part in parts:
        for number, line in enumerate(part.lines):
            first = bisect_right(line, start, key=_END)
            if first < len(line) and line[first].start < end:
                found = words_between(line, start, end)
                words.notes[part.name, number] = [(length / beat, word) for length, word in found]
        if any(dynamics := _dynamics(part.levels, start, end, beat)):
            words.dynamics[part.name] = dynamics
    return words


def _dynamics(levels: list[Change], start: Fraction, end: Fraction, beat: Fraction) -> Dynamics:
    said: dict[Fraction, tuple[int, str]] = {}
    after = bisect_left(levels, end, key=_START)
    for change in levels[max(bisect_left(levels, start, hi=after, key=_START) - 1, 0) : after]:
        since, until = round(change.first), round(change.last)
        gradual = since != until and change.end > change.start
        if change.start >= start:
            if change.start in said and said[change.start][0] != since:
                # The hairpin before it needs an end of its own.
                earlier = max([start, *(time for time in said if time < change.start)])
                room = min(_JUST_BEFORE, (change.start - earlier) / 2)
                said[change.start - room] = said[change.start]
            said[change.start] = since, ("<" if until > since else ">") * gradual
        if gradual and start < change.end <= end:
            said[change.end] = until, ""
    words = [f"{level}@{(at - start) / beat}{sign}" for at, (level, sign) in sorted(said.items())]
    following = [(change.start, round(change.first)) for change in levels[after : after + 1]]
    if end in said and following == [(end, said[end][0])]:
        return Dynamics(words[:-1], words[-1:])
    return Dynamics(words, [])

"""The words that one bar has on each note line and dynamic line."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from syntoniq.importing.lines import Item
from syntoniq.importing.music import Bar, Change

_JUST_BEFORE = Fraction(1, 8)
_START, _END = attrgetter("start"), attrgetter("end")

Beats = Callable[[Fraction], str]
"""Writes quarter notes as beats."""


class WrittenPart(NamedTuple):
    name: str
    lines: list[list[Item]]
    levels: list[Change]


class Dynamics(NamedTuple):
    words: list[str]
    closing: list[str]
    """The end of a hairpin, which the next bar says too if it is in the same block."""


class BarWords(NamedTuple):
    bar: Bar
    notes: dict[tuple[str, int], list[tuple[str, str]]]
    """For each voice that sounds: its durations and words."""
    dynamics: dict[str, Dynamics]


def bar_words(bar: Bar, parts: list[WrittenPart], beats: Beats) -> BarWords:
    start, end, words = bar.start, bar.end, BarWords(bar, {}, {})
    for part in parts:
        for number, line in enumerate(part.lines):
            first = bisect_right(line, start, key=_END)
            if first < len(line) and line[first].start < end:
                found = _notes(line, first, start, end)
                words.notes[part.name, number] = [(beats(length), word) for length, word in found]
        if any(dynamics := _dynamics(part.levels, start, end, beats)):
            words.dynamics[part.name] = dynamics
    return words


def _notes(
    line: list[Item], index: int, now: Fraction, end: Fraction
) -> Iterator[tuple[Fraction, str]]:
    while index < len(line) and (item := line[index]).start < end:
        if item.start > now:
            yield item.start - now, "~"
            now = item.start
        goes_on, begins = item.end > end, item.start == now
        stop = end if goes_on else item.end
        tie = "~" * (item.tied or (goes_on and not item.glides))
        modifiers = item.accent * begins + "&" * item.glides + (tie or "." * item.dots)
        # Written again, a note would start its glide again.
        word = "~" if item.glides and not begins else f"{item.name}:{modifiers}".rstrip(":")
        yield stop - now, word
        now, index = stop, index + 1
    if now < end:
        yield end - now, "~"


def _dynamics(levels: list[Change], start: Fraction, end: Fraction, beats: Beats) -> Dynamics:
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
    words = [f"{level}@{beats(at - start)}{sign}" for at, (level, sign) in sorted(said.items())]
    following = [(change.start, round(change.first)) for change in levels[after : after + 1]]
    if end in said and following == [(end, said[end][0])]:
        return Dynamics(words[:-1], words[-1:])
    return Dynamics(words, [])

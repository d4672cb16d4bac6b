"""Writes imported bars as score blocks of note lines and dynamic lines, with their tempos."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from syntoniq.importing.music import Bar, Change
from syntoniq.notations import formatted
from syntoniq.text.source import Source
from syntoniq.writing.words import REST, Word, WrittenNote, note_line, words_between

_MOST_BARS, _WIDTH = 4, 100
_START, _END = attrgetter("start"), attrgetter("end")
_JUST_BEFORE = Fraction(1, 8)


class WrittenPart(NamedTuple):
    name: str
    lines: list[list[WrittenNote]]
    levels: list[Change]


class Dynamics(NamedTuple):
    words: list[str]
    closing: list[str]
    """The dynamic that ends a hairpin at the bar line, written only in a block's last bar."""


class BarWords(NamedTuple):
    bar: Bar
    notes: dict[tuple[str, int], list[Word]]
    """The bar's notes and rests as (beats, text), keyed by part name and voice number."""
    dynamics: dict[str, Dynamics]


def bar_words(bar: Bar, parts: list[WrittenPart], beat: Fraction) -> BarWords:
    """Collect the text of each note, rest and dynamic in one bar.

    `beat` is a beat's length in quarter notes.
    """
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


class Blocks:
    def __init__(self, parts: list[WrittenPart], tempos: list[Change], beat: Fraction) -> None:
        self._parts, self._tempos, self._beat = parts, tempos, beat
        self._entries = {part.name: min(line[0].start for line in part.lines) for part in parts}

    def beats(self, quarters: Fraction) -> str:
        return str(quarters / self._beat)

    def is_tied_over(self, time: Fraction) -> bool:
        """Whether a tie or a hairpin crosses this bar line."""
        for part in self._parts:
            index = bisect_left(part.levels, time, key=_START)
            if index and part.levels[index - 1].end > time:
                return True
            for line in part.lines:
                note = line[(index := bisect_left(line, time, key=_START)) - 1]
                if index and any(n.end > time or n.tied or n.glides for n in note.notes):
                    return True
        return False

    def text(self, bars: list[Bar]) -> str:
        """Write bars as score blocks of four bars each, or fewer if lines would be too long."""
        words = [bar_words(bar, self._parts, self._beat) for bar in bars]
        cuts = [0, *_downbeats(words)[_MOST_BARS::_MOST_BARS], len(bars)]
        return "\n\n".join(text for a, b in pairwise(cuts) for text in self._fitted(words[a:b]))

    def _fitted(self, bars: list[BarWords]) -> Iterator[str]:
        lines, downbeats = self._lines(bars), _downbeats(bars)
        if (single := len(downbeats) < 2) or _least_width(lines) <= _WIDTH:
            block = formatted(Source(Path("block.stq"), "\n".join(lines)))
            if single or max(map(len, block.split("\n"))) <= _WIDTH:
                yield "\n".join([*self._directives([words.bar for words in bars]), block])
                return
        half = downbeats[(len(downbeats) + 1) // 2]
        yield from self._fitted(bars[:half])
        yield from self._fitted(bars[half:])

    def _lines(self, bars: list[BarWords]) -> list[str]:
        sounding, end = {voice for words in bars for voice in words.notes}, bars[-1].bar.end
        voices, dynamics = [], []
        for name, lines, _ in self._parts:
            voices += [(name, number) for number in range(len(lines)) if (name, number) in sounding]
            if line := _dynamic_line(name, bars):
                dynamics.append(line)
                # A part can have no dynamic before its first note line.
                voices += [(name, 0)] * (self._entries[name] >= end)
        voices = voices or [(self._parts[0].name, 0)]
        return [*(self._note_line(voice, bars) for voice in voices), *dynamics]

    def _note_line(self, voice: tuple[str, int], bars: list[BarWords]) -> str:
        words = (notes.get(voice) or [(bar.length / self._beat, REST)] for bar, notes, _ in bars)
        return note_line(*voice, words)

    def _directives(self, bars: list[Bar]) -> Iterator[str]:
        start = bars[0].start
        first, last = (bisect_left(self._tempos, t, key=_START) for t in (start, bars[-1].end))
        for tempo in self._tempos[first:last]:
            said = f"bpm={self._bpm(tempo.first)}"
            if tempo.start > start:
                said += f" start_time={self.beats(tempo.start - start)}"
            if tempo.end > tempo.start:
                length = self.beats(tempo.end - tempo.start)
                said += f" end_bpm={self._bpm(tempo.last)} duration={length}"
            yield f"tempo({said})"

    def _bpm(self, quarters: Fraction) -> str:
        return f"{float(quarters / self._beat):.3f}".rstrip("0").rstrip(".")


def _dynamic_line(part: str, bars: list[BarWords]) -> str:
    """Write the line of dynamics for one part in one score block.

    A hairpin that ends at the last bar line is closed in this block, so that a repeat may follow.
    """
    cells = [[*words.dynamics[part].words] if part in words.dynamics else [] for words in bars]
    if part in bars[-1].dynamics:
        cells[-1] += bars[-1].dynamics[part].closing
    return f"[{part}] {' | '.join(map(' '.join, cells))}" if any(cells) else ""


def _downbeats(bars: list[BarWords]) -> list[int]:
    return [index for index, words in enumerate(bars) if not words.bar.elapsed]


def _least_width(lines: list[str]) -> int:
    """Return a lower bound on the lines' formatted width, to avoid the slow formatter."""
    bars = zip(*(line.split("|") for line in lines), strict=True)
    return sum(max(map(len, bar)) + 1 for bar in bars) - 1

"""Lines that go round by themselves.

A *layer* is one `loop` line. Its notes are a pure function of time, so that any stretch of them can
be worked out without those before it.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from operator import itemgetter
from typing import NamedTuple

from syntoniq.score.articulation import Articulator, Modifiers
from syntoniq.score.score import Note, Segment
from syntoniq.score.strum import Strumming
from syntoniq.text.source import Span
from syntoniq.tuning.pitch import Pitch

LONGEST_EXPORT_BEATS = 256


class Head(NamedTuple):
    """One written note, without its time."""

    name: str
    modifiers: Modifiers
    span: Span
    text: str


@dataclass(frozen=True)
class Turn:
    """Figures of which one is played on each pass. A turn inside it moves on when it is played."""

    options: tuple[Figure, ...]


Figure = range | Turn
"""What one word plays: a turn, or else the indexes of the heads of a note, a chord or a rest."""


def widest(figure: Figure) -> int:
    """The most notes that a figure plays at once."""
    return max(map(widest, figure.options)) if isinstance(figure, Turn) else len(figure)


def _passes(figure: Figure) -> int:
    """After how many passes a figure plays the same again."""
    if isinstance(figure, range):
        return 1
    return len(figure.options) * math.lcm(*map(_passes, figure.options))


class Step(NamedTuple):
    """One word of a loop. Its ticks count from the start of a pass."""

    start: int
    end: int
    figure: Figure


@dataclass(frozen=True)
class Layer:
    part: str
    numbers: tuple[int, ...]
    """The line's own note number, and then the numbers for the extra notes of its chords."""
    steps: tuple[Step, ...]
    heads: tuple[Head, ...]
    dot: int
    """The ticks that a staccato dot takes from a note."""
    origin: int
    """The tick at which the first pass begins."""
    start: int
    """The tick from which the layer is heard. It is past `origin` if a repeat left the part out."""
    pitches: tuple[tuple[int, Sequence[Pitch]], ...] = ()
    """For each tuning that the layer is played in: its first tick, and the pitch of each head."""

    @property
    def length(self) -> int:
        """The ticks in one pass."""
        return self.steps[-1].end

    @cached_property
    def period(self) -> int:
        """The ticks after which the layer plays the same again, with all its turns."""
        return self.length * math.lcm(*(_passes(step.figure) for step in self.steps))

    @cached_property
    def weight(self) -> int:
        """The most notes and rests in one pass."""
        return sum([widest(step.figure) or 1 for step in self.steps])

    def notes(self, first: int, last: int) -> list[Note]:
        """The notes that sound between two ticks, whole. A tie with no end is followed a way."""
        is_tied = [head.modifiers.tie or head.modifiers.glide for head in self.heads]
        reach = 32 + 2 * len(self.steps) if any(is_tied) else 0
        index = self._index(max(first, self.start))
        earliest = max(index - reach, self._index(self.start - 1) + 1)
        while index > earliest:
            if (before := self._step(index - 1)[2]) and not any(is_tied[n] for n in before):
                break
            index -= 1
        notes: list[Note] = []
        line, latest = Articulator(self.part, self.numbers, notes, self.dot), self._index(last - 1)
        for number in count(max(index, earliest)):
            if number > latest + reach * bool(line.held):
                break
            self._play(line, *self._step(number))
        line.release()
        return [note for note in notes if note.start < last and note.end > first]

    def _play(self, line: Articulator, start: int, end: int, chosen: range) -> None:
        pitches = self.pitches[bisect_right(self.pitches, start, 1, key=itemgetter(0)) - 1][1]
        written = []
        for index in chosen:
            _, modifiers, span, text = self.heads[index]
            segment = tuple.__new__(Segment, (start, end, pitches[index], None, span, text))
            written.append((segment, modifiers))
        if len(written) == 1:
            line.note(*written[0])
        elif written:
            line.chord(written)
        else:
            line.rest(end)

    def _index(self, tick: int) -> int:
        """The number of the step at a tick, counted over all passes."""
        passes, within = divmod(tick - self.origin, self.length)
        return passes * len(self.steps) + bisect_right(self.steps, within, key=itemgetter(0)) - 1

    def _step(self, index: int) -> tuple[int, int, range]:
        """The start, the end and the heads of a step that is counted over all passes."""
        passes, place = divmod(index, len(self.steps))
        (start, end, figure), top = self.steps[place], self.origin + passes * self.length
        while isinstance(figure, Turn):
            passes, choice = divmod(passes, len(figure.options))
            figure = figure.options[choice]
        return top + start, top + end, figure


class Endless(NamedTuple):
    """All that it takes to work out any stretch of a score that has no end."""

    start: int
    """The tick from which only the layers play."""
    layers: tuple[Layer, ...]
    lead_in: tuple[Note, ...]
    """The notes of every other line, before chance and strumming."""
    strums: tuple[tuple[int, str | None, Strumming | None], ...]
    voices: tuple[tuple[str, int], ...]
    """The part and note number of every voice that may sound."""
    window: int
    """How many ticks are worked out at a time for playing. Pure chords start afresh in each."""

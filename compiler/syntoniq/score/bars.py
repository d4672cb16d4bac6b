"""Where a score's bars lie, and their numbers, which may skip, go back or come again."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

_ROUNDING = 1e-9
"""The tolerance, in beats, within which a float just before a bar line counts as on it."""


class Meter(NamedTuple):
    """Bars of one length, numbered one after another, from `beat` until the next Meter."""

    beat: Fraction
    beats_in_bar: Fraction
    first_bar: int
    elapsed: Fraction = Fraction(0)
    """How many beats are missing from the start of this meter's first bar.

    It is above 0 if the meter starts in the middle of a bar, or with an upbeat.
    """

    @property
    def downbeat(self) -> Fraction:
        """Where the first bar would start if it were whole."""
        return self.beat - self.elapsed

    def from_beat(self, beat: Fraction) -> Meter:
        bars, elapsed = divmod(beat - self.downbeat, self.beats_in_bar)
        return Meter(beat, self.beats_in_bar, self.first_bar + bars, elapsed)

    def bar_before(self, beat: Fraction) -> int:
        return self.first_bar + math.ceil((beat - self.downbeat) / self.beats_in_bar) - 1


def meter_from(meters: Sequence[Meter], beat: Fraction) -> Meter | None:
    """The meter in force at `beat`, as a new Meter that starts at `beat`.

    Returns None if `beat` is before the first meter.
    """
    index = bisect_right(meters, beat, key=lambda meter: meter.beat)
    return meters[index - 1].from_beat(beat) if index else None


@dataclass(frozen=True)
class Bars:
    """A score's bars, from its meters. Whatever precedes the first meter belongs to no bar."""

    meters: tuple[Meter, ...]
    end: Fraction

    def number_at(self, beat: float) -> int | None:
        if (index := self._index(beat)) < 0:
            return None
        meter = self.meters[index]
        return meter.first_bar + math.floor(
            (beat - meter.downbeat) / meter.beats_in_bar + _ROUNDING
        )

    def numbered(self, number: int) -> list[tuple[Fraction, Fraction]]:
        """The start and end of each bar of that number. An upbeat is part of the bar before it."""
        found: list[tuple[Fraction, Fraction]] = []
        for meter, until in self._stretches():
            if number < meter.first_bar:
                continue
            downbeat = meter.downbeat + (number - meter.first_bar) * meter.beats_in_bar
            start, end = max(downbeat, meter.beat), min(downbeat + meter.beats_in_bar, until)
            if start < end:
                goes_on = found and downbeat < start == found[-1][1]
                found.append((found.pop()[0] if goes_on else start, end))
        return found

    def numbers(self) -> list[tuple[int, int]]:
        """The score's bar numbers, as ranges of (first, last) in rising order."""
        runs: list[tuple[int, int]] = []
        for first, last in sorted((m.first_bar, m.bar_before(end)) for m, end in self._stretches()):
            if runs and first <= runs[-1][1] + 1:
                runs[-1] = runs[-1][0], max(last, runs[-1][1])
            else:
                runs.append((first, last))
        return runs

    def pulses(self, start: float) -> Iterator[tuple[Fraction, bool]]:
        """Yields each beat and whether it is a downbeat, without end.

        The first beat yielded is at `start` or just before it.
        """
        first = self._index(start)
        if first < 0:
            beat = Fraction(math.floor(start))
            while not self.meters or beat < self.meters[0].beat:
                yield beat, False
                beat += 1
        for index in range(max(first, 0), len(self.meters)):
            meter = self.meters[index]
            until = self.meters[index + 1].beat if index + 1 < len(self.meters) else math.inf
            bars, within = divmod(
                max(Fraction(start), meter.beat) - meter.downbeat, meter.beats_in_bar
            )
            downbeat, count = meter.downbeat + bars * meter.beats_in_bar, math.floor(within)
            while (beat := downbeat + count) < until:
                if beat >= meter.beat:
                    yield beat, count == 0
                if (count := count + 1) >= meter.beats_in_bar:
                    downbeat, count = downbeat + meter.beats_in_bar, 0

    def lengths(self) -> Iterator[tuple[Fraction, Fraction]]:
        """Each beat where the bar length changes, and that length. An upbeat is a short bar."""
        changes = [*self.meters[:1]]
        for before, meter in pairwise(self.meters):
            same = before.from_beat(meter.beat)._replace(first_bar=meter.first_bar) == meter
            if not (same and meter.elapsed):
                changes.append(meter)
        ends = [*(meter.beat for meter in changes[1:]), self.end]
        for meter, until in zip(changes, ends, strict=False):
            rest = meter.beats_in_bar - meter.elapsed
            yield meter.beat, rest
            if meter.elapsed and meter.beat + rest < until:
                yield meter.beat + rest, meter.beats_in_bar

    def _index(self, beat: float) -> int:
        return bisect_right(self.meters, beat + _ROUNDING, key=lambda meter: float(meter.beat)) - 1

    def _stretches(self) -> Iterator[tuple[Meter, Fraction]]:
        ends = [*(meter.beat for meter in self.meters[1:]), self.end]
        return ((m, end) for m, end in zip(self.meters, ends, strict=False) if m.beat < end)

"""From a MIDI file's ticks to the times that a score would write."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import groupby
from statistics import fmean

_MOST = 0.75
_CHORD = 0.07
"""Quarter notes within which played notes are meant together."""
_PENALTIES = {1: 0, 2: 0.002, 4: 0.006, 3: 0.011, 6: 0.02, 8: 0.028}
"""For each division of the quarter note, in squared error: a plainer one may fit a little worse."""
_MERGING = 0.03
_LEGATO = Fraction(1, 4)
"""The share of the time to the next note that may be silent, and no rest."""
_SHORTEST = Fraction(1, 4)


class Quantiser:
    """A file is exact if most of its notes start on a plain fraction of a quarter note."""

    def __init__(self, per_quarter: int, starts: Iterable[int], ends: Iterable[int]) -> None:
        self._per_quarter = per_quarter
        finest = max(per_quarter // 12, 4)
        self._divisions = [n for n in (*range(1, 17), 20, 24, 32) if n <= finest]
        self._plain = cache(self._plain_fraction)
        found = [self._plain(tick % per_quarter) for tick in set(starts)]
        self.by_hand = sum(time is not None for time in found) < _MOST * len(found)
        # Notation programs start each note on time, and cut it a little short.
        grid = math.lcm(8, *{time.denominator for time in found if time})
        ended = [self._plain(tick % per_quarter) for tick in set(ends)]
        fitting = sum(time is not None and not grid % time.denominator for time in ended)
        self._exact_ends = not self.by_hand and fitting >= _MOST * len(ended)

    def time(self, tick: int) -> Fraction:
        """Of anything but a note."""
        quarters, rest = divmod(tick, self._per_quarter)
        if self.by_hand:
            return self.roughly(tick)
        plain = self._plain(rest)
        return quarters + (_nearest(rest / self._per_quarter, (32, 24)) if plain is None else plain)

    def roughly(self, tick: float) -> Fraction:
        return _nearest(tick / self._per_quarter, (4,) if self.by_hand else (8, 6))

    def spans(self, notes: Sequence[tuple[int, int]]) -> list[tuple[Fraction, Fraction]]:
        """The start and end of each note of one part."""
        ticks = sorted({start for start, _ in notes})
        start_of: Callable[[int], Fraction] = (
            self._played(ticks).__getitem__ if self.by_hand else cache(self.time)
        )
        onsets = sorted(set(map(start_of, ticks)))
        spans = []
        for on, off in notes:
            start = start_of(on)
            end = self.time(off) if self._exact_ends else self._end(start, off, onsets)
            spans.append((start, end if end > start else start + Fraction(1, 32)))
        return spans

    def _plain_fraction(self, ticks: int) -> Fraction | None:
        for division in self._divisions:
            count = round(ticks * division / self._per_quarter)
            if abs(count * self._per_quarter - ticks * division) < division:
                return Fraction(count, division)
        return None

    def _played(self, ticks: list[int]) -> dict[int, Fraction]:
        """Each quarter note has the plainest division that fits it and keeps its notes apart."""
        chords: list[list[int]] = []
        for tick in ticks:
            if not chords or tick - chords[-1][0] > _CHORD * self._per_quarter:
                chords.append([])
            chords[-1].append(tick)
        placed = [(fmean(chord) / self._per_quarter, chord) for chord in chords]
        times: dict[int, Fraction] = {}
        for _, group in groupby(placed, lambda pair: math.floor(pair[0] + _CHORD)):
            quarter = list(group)
            division = _best_division([at for at, _ in quarter])
            times |= {tick: _nearest(at, (division,)) for at, chord in quarter for tick in chord}
        return times

    def _end(self, start: Fraction, tick: int, onsets: list[Fraction]) -> Fraction:
        """At a later note if it nearly reaches or barely passes one, or else on the grid."""
        end = Fraction(tick, self._per_quarter)
        index = bisect_left(onsets, end)
        near = [
            onset
            for onset in onsets[max(index - 1, 0) : index + 1]
            if onset > start and abs(onset - end) <= min(_LEGATO * (onset - start), Fraction(1, 2))
        ]
        if near:
            return min(near, key=lambda onset: abs(onset - end))
        step = Fraction(1, start.denominator) if start.denominator % 3 == 0 else _SHORTEST
        step = Fraction(1) if end - start > Fraction(3, 2) and end % 1 > Fraction(3, 5) else step
        rounded = max(math.ceil(end / step - Fraction(1, 3)) * step, start + step)
        return min([rounded, *(onset for onset in onsets[index : index + 1] if onset > start)])


def _best_division(times: list[float]) -> int:
    def cost(division: int) -> float:
        counts = [round(time * division) for time in times]
        error = sum((t - count / division) ** 2 for t, count in zip(times, counts, strict=True))
        return error + _PENALTIES[division] + _MERGING * (len(counts) - len(set(counts)))

    return min(_PENALTIES, key=cost)


def _nearest(time: float, divisions: tuple[int, ...]) -> Fraction:
    division = min(divisions, key=lambda n: abs(round(time * n) / n - time))
    return Fraction(round(time * division), division)

"""From a MIDI file's ticks to the times that a score would write."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache

from syntoniq.score.rhythm import written_end, written_times

_MOST = 0.75


class Quantiser:
    """Rounds MIDI ticks to the times that a score would write.

    `by_hand` is true if the file seems played live: too few notes start on simple fractions.
    """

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
        """Round a MIDI tick to a time in quarter notes that a score can write.

        To round the starts and ends of notes, use the method `spans` instead.
        """
        quarters, rest = divmod(tick, self._per_quarter)
        if self.by_hand:
            return self.roughly(tick)
        plain = self._plain(rest)
        return quarters + (_nearest(rest / self._per_quarter, (32, 24)) if plain is None else plain)

    def roughly(self, tick: float) -> Fraction:
        return _nearest(tick / self._per_quarter, (4,) if self.by_hand else (8, 6))

    def spans(self, notes: Sequence[tuple[int, int]]) -> list[tuple[Fraction, Fraction]]:
        """Round one part's notes from (start, end) in MIDI ticks to the same in quarter notes."""
        if self.by_hand:
            return written_times(
                [(on / self._per_quarter, off / self._per_quarter) for on, off in notes]
            )
        starts = {on: self.time(on) for on in {on for on, _ in notes}}
        onsets = sorted(set(starts.values()))
        spans = []
        for on, off in notes:
            start = starts[on]
            if self._exact_ends:
                end = self.time(off)
            else:
                step = Fraction(1, start.denominator if start.denominator % 3 == 0 else 4)
                end = written_end(start, step, off / self._per_quarter, onsets)
            spans.append((start, end if end > start else start + Fraction(1, 32)))
        return spans

    def _plain_fraction(self, ticks: int) -> Fraction | None:
        for division in self._divisions:
            count = round(ticks * division / self._per_quarter)
            if abs(count * self._per_quarter - ticks * division) < division:
                return Fraction(count, division)
        return None


def _nearest(time: float, divisions: tuple[int, ...]) -> Fraction:
    division = min(divisions, key=lambda n: abs(round(time * n) / n - time))
    return Fraction(round(time * division), division)

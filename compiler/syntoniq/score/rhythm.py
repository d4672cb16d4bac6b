"""Quantizes the times at which a person played, in beats, to rhythms that a score can write."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from statistics import fmean

_CHORD = 0.08
"""Notes that start within this many beats of each other are taken as one chord."""
_DUPLE, _TRIPLE = 4, 3
_ODD_ONE = 0.009
"""The penalty for dividing a beat in 3 when most beats are divided in 4, or vice versa.

It is added to the squared timing error by which each division of the beat is judged.
"""
_FINER = {6: 0.02, 8: 0.028}
_MERGING = 0.03
"""The penalty, in squared error, for quantizing two separate onsets to the same time."""
_LEGATO, _LONGEST_BREATH = 0.2, 0.4
"""The longest silence after a note that is not written as a rest.

The first limit is a share of the note's length, and the second is in beats.
"""


def written_times(
    played: Sequence[tuple[float, float]], grid: Fraction | None = None
) -> list[tuple[Fraction, Fraction]]:
    """Quantizes each note's start and end to multiples of `grid`.

    With no `grid`, each beat gets the division that fits it, with a bias to the piece's usual 4 or
    3.
    """
    chords: list[list[float]] = []
    for start in sorted({start for start, _ in played}):
        if not chords or start - chords[-1][0] > min(_CHORD, (grid or 1) / 2):
            chords.append([])
        chords[-1].append(start)
    onsets = [fmean(chord) for chord in chords]
    steps = [grid] * len(onsets) if grid else _steps(onsets)
    placed = {
        start: (round(onset / step) * step, step)
        for chord, onset, step in zip(chords, onsets, steps, strict=True)
        for start in chord
    }
    starts = sorted({start for start, _ in placed.values()})
    return [(placed[start][0], written_end(*placed[start], end, starts)) for start, end in played]


def _steps(onsets: list[float]) -> list[Fraction]:
    beats = [list(beat) for _, beat in groupby(onsets, lambda onset: math.floor(onset + _CHORD))]

    def fit(beat: list[float], usual: int) -> tuple[float, int]:
        penalties = {_DUPLE: _ODD_ONE, _TRIPLE: _ODD_ONE, usual: 0} | _FINER
        return min((_misfit(beat, n) + penalty, n) for n, penalty in penalties.items())

    usual = min(_DUPLE, _TRIPLE, key=lambda n: sum(fit(beat, n)[0] for beat in beats))
    return [Fraction(1, fit(beat, usual)[1]) for beat in beats for _ in beat]


def _misfit(onsets: list[float], division: int) -> float:
    counts = [round(onset * division) for onset in onsets]
    error = sum((at - count / division) ** 2 for at, count in zip(onsets, counts, strict=True))
    return error + _MERGING * (len(counts) - len(set(counts)))


def written_end(start: Fraction, step: Fraction, played: float, starts: list[Fraction]) -> Fraction:
    """Quantizes the end of a note, which was played at the beat `played`.

    The end moves to a later note's start or to a whole beat if either is near, and otherwise to a
    multiple of `step`.
    """
    index = bisect_left(starts, played)
    beats = [Fraction(round(played))] if step <= 1 and not 1 % step else []
    for goals in starts[max(index - 1, 0) : index + 1], beats:
        near = [
            goal
            for goal in goals
            if goal > start
            and -0.6 * step <= goal - played
            and goal - played <= max(0.6 * step, min(_LEGATO * (goal - start), _LONGEST_BREATH))
        ]
        if near:
            return min(near, key=lambda goal: abs(goal - played))
    rounded = max(math.ceil(played / step - 0.35) * step, start + step)
    return min([rounded, *(later for later in starts[index : index + 1] if later > start)])

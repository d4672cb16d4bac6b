"""Tempo ramps in small steps, for formats that cannot say "linear in bpm"."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from syntoniq.score.tempo import Stretch, TempoMap

_COARSEST = 0.05
_MOST_STEPS = 20_000


def stretches(tempo: TempoMap, last_beat: float) -> Iterator[tuple[Stretch, float]]:
    """Pair each stretch of the tempo map that starts before `last_beat` with its end beat.

    The first stretch is always included, even if `last_beat` is 0.
    """
    heard = [s for s in tempo.stretches if s.beat < last_beat] or tempo.stretches[:1]
    return zip(heard, [*(s.beat for s in heard[1:]), last_beat], strict=True)


def bpm_at(stretch: Stretch, beat: float) -> float:
    return stretch.bpm + stretch.slope * (beat - stretch.beat)


def slowest(ends: Iterable[tuple[Stretch, float]]) -> float:
    return min(min(stretch.bpm, bpm_at(stretch, end)) for stretch, end in ends)


def steps(stretch: Stretch, end: float, ratio: float) -> list[float]:
    """Divide a tempo stretch into steps, and return the beats of their edges, up to `end`.

    Within each step, the tempo changes by about the fraction `ratio`.
    """
    if not stretch.slope:
        return [stretch.beat, end]
    growth = math.log(bpm_at(stretch, end) / stretch.bpm)
    count = min(math.ceil(abs(growth) / min(ratio, _COARSEST)), _MOST_STEPS) or 1
    reach = stretch.bpm / stretch.slope
    return [*(stretch.beat + reach * math.expm1(growth * n / count) for n in range(count)), end]

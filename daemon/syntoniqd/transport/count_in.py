"""The count-in: the metronome clicks that are heard before the music starts."""

from __future__ import annotations

import math
from fractions import Fraction

from syntoniq.score.bars import meter_from
from syntoniqd.transport.piece import Piece


def clicks_before(piece: Piece, position: float, count: int) -> list[tuple[float, bool]]:
    """The `count` clicks of a count-in that leads up to `position`.

    Each click is its seconds before `position` at the written tempo, and whether it is accented.
    The clicks follow the time signature, so that an upbeat comes in on its proper beat.
    """
    beat = piece.beat(position)
    seconds = 60 / piece.sheet.tempo.bpm(beat)
    meter = meter_from(piece.meters, Fraction(beat).limit_denominator(100_000))
    if meter is None:
        return [((count - n) * seconds, n == 0) for n in range(count)]
    clicks, since_downbeat, pulse = [], meter.elapsed, math.ceil(meter.elapsed)
    for _ in range(count):
        if pulse == 0:
            since_downbeat += meter.beats_in_bar
            pulse = math.ceil(meter.beats_in_bar)
        pulse -= 1
        clicks.append((float(since_downbeat - pulse) * seconds, pulse == 0))
    return clicks[::-1]


def seconds_before(piece: Piece, position: float, count: int) -> float:
    """The seconds from a count-in's first click to the music."""
    return clicks_before(piece, position, count)[0][0] if count else 0

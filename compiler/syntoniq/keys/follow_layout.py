"""Arranges any scale on any keyboard. The `follow` layout does so for the tuning now playing."""

import math
from bisect import bisect_left
from functools import lru_cache
from itertools import product

from syntoniq.keys.geometry import Geometry
from syntoniq.keys.keymap import Keymap
from syntoniq.score.declared_layouts import (
    IsomorphicMapping,
    Layout,
    ManualKey,
    ManualMapping,
    Placement,
)
from syntoniq.text.diagnostics import LiteralError
from syntoniq.tuning.pitch import UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded_power
from syntoniq.tuning.scale import Scale

FOLLOW = "follow"

_TONE, _FOURTH, _SEMITONE = math.log2(9 / 8), math.log2(4 / 3), math.log2(16 / 15)
_LONGEST_STEP = 24


def fitted(name: str, scale: Scale, base: Pitch, geometry: Geometry, *, nearest: bool) -> Keymap:
    """Lays a scale out on a keyboard. With `nearest`, piano keys stay near their usual pitches."""
    mapping: IsomorphicMapping | ManualMapping
    if geometry.shape != "piano":
        steps = _steps(len(scale.degrees), scale.cycle.octaves, geometry)
        mapping = IsomorphicMapping(name, scale.name, *steps)
    elif nearest and scale.degrees:
        home = geometry.home[1]
        row = tuple(_nearest(scale, (key - home) / 12) for _, key in geometry.places)
        mapping = ManualMapping(name, scale.name, (row,), (0, home), UNISON, UNISON)
    else:
        mapping = IsomorphicMapping(name, scale.name, 1, 0)
    layout = Layout(name, geometry.name, (Placement(mapping, base, *geometry.home),))
    return Keymap(layout, {scale.name: scale})


@lru_cache(maxsize=256)
def _steps(degrees: int, cycle: float, geometry: Geometry) -> tuple[int, int]:
    """Chooses how many scale degrees lie between a key and the next one right, and the next up.

    Right is near a whole tone and up near a fourth or a semitone, provided that the keys then cover
    a whole cycle. If no steps do, those with the longest unbroken run of degrees are chosen.
    """
    tone, fourth, semitone = (size * degrees / cycle for size in (_TONE, _FOURTH, _SEMITONE))

    def misfit(steps: tuple[int, ...]) -> float:
        across, up = steps
        return abs(across - tone) + min(abs(up - fourth), abs(up - semitone) + 1)

    offsets = [(col - geometry.home[1], row - geometry.home[0]) for row, col in geometry.places]
    best, longest = (1, 1), 0
    for across, up in sorted(product(range(1, _LONGEST_STEP + 1), repeat=2), key=misfit):
        if math.gcd(across, up) > 1:
            continue
        run = _run_through_zero({right * across + above * up for right, above in offsets})
        if run > degrees:
            return across, up
        if run > longest:
            best, longest = (across, up), run
    return best


def _run_through_zero(numbers: set[int]) -> int:
    low = high = 0
    while low - 1 in numbers:
        low -= 1
    while high + 1 in numbers:
        high += 1
    return high - low + 1


def _nearest(scale: Scale, octaves: float) -> ManualKey | None:
    cycles, rest = divmod(octaves, scale.cycle.octaves)
    try:
        bounded_power(scale.cycle, int(cycles))
    except LiteralError:
        return None
    above = bisect_left(scale.degrees, rest, key=lambda degree: degree.interval.octaves)
    number = int(cycles) * len(scale.degrees) + above
    neighbours = scale.step(number - 1), scale.step(number)
    interval, name = min(neighbours, key=lambda step: round(abs(step[0].octaves - octaves), 9))
    return ManualKey(name, interval)

"""Recovers glides, hairpins and ritardandos from the many small steps that MIDI sends."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

Point = tuple[float, float]
"""A time and a value."""

_MOST_AT_ONCE = 2000


def corners(steps: Sequence[Point], soon: float, small: float, tolerance: float) -> list[Point]:
    """Simplify a value that changes in steps to the corner points of a few straight segments.

    Steps merge into a slope if they are at most `soon` apart in time, or change the value by at
    most `small`. Any other step is a jump, which is two points at the same time.
    """
    gaps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(steps)]
    line = list(steps[:1])
    for index, (gap, change) in enumerate(gaps):
        (_, before), (time, value) = steps[index : index + 2]
        beside = [
            wait
            for wait, other in (*gaps[max(index - 1, 0) : index], *gaps[index + 1 : index + 2])
            if (wait <= soon or abs(other) <= small) and abs(change) <= 3 * abs(other) + small
        ]
        if not beside or (gap > soon and abs(change) > small and min(beside) > soon):
            line.append((time, before))
        elif gap > 1.8 * beside[-1] and (gap > soon or index == 0):
            # The value held, and began to move one step before this.
            line.append((time - beside[-1], before))
        line.append((time, value))
    return [line[index] for index in _kept(line, tolerance)]


def straight_runs(points: Sequence[Point], tolerance: float) -> Iterator[tuple[int, int]]:
    """Split the points into nearly straight runs, and return each run's first and last index."""
    return pairwise(_kept(points, tolerance))


def _kept(points: Sequence[Point], tolerance: float) -> list[int]:
    """Return the indexes of the points that Douglas-Peucker line simplification keeps.

    It runs on pieces that are small enough to bound its worst case.
    """
    kept = {*range(0, len(points), _MOST_AT_ONCE), len(points) - 1} if points else set()
    waiting = list(pairwise(sorted(kept)))
    while waiting:
        first, last = waiting.pop()
        (start, low), (end, high) = points[first], points[last]
        slope = (high - low) / (end - start) if end > start else 0
        misses = [abs(low + slope * (t - start) - value) for t, value in points[first + 1 : last]]
        if misses and (worst := max(misses)) > tolerance:
            kept.add(corner := first + 1 + misses.index(worst))
            waiting += (first, corner), (corner, last)
    return sorted(kept)

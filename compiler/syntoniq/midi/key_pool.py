"""Chooses a key for each note under MTS. The key is then tuned to the note."""

from __future__ import annotations

import math
from collections.abc import Iterator

TAIL_SECONDS = 0.5
"""How long a note is taken to ring on after its release."""

KEYS = 128


class KeyPool:
    """The keys of one tuning program, which all channels share. Times are seconds."""

    def __init__(self) -> None:
        self._free_at = [-math.inf] * KEYS
        self._left_at: list[float | None] = [None] * KEYS

    def take(self, semitones: float, now: float) -> int | None:
        """Take the nearest key whose retuning would bend no ringing note. None if all are held."""
        for key in _outwards(semitones):
            if self._free_at[key] <= now or self._left_at[key] == semitones:
                break
        else:
            key = min(range(KEYS), key=self._free_at.__getitem__)
            if self._free_at[key] == math.inf:
                return None
        self._free_at[key], self._left_at[key] = math.inf, None
        return key

    def release(self, key: int, semitones: float, now: float) -> None:
        self._free_at[key], self._left_at[key] = now + TAIL_SECONDS, semitones


def _outwards(semitones: float) -> Iterator[int]:
    nearest = min(max(round(semitones), 0), KEYS - 1)
    side = 1 if semitones >= nearest else -1
    yield nearest
    for distance in range(1, KEYS):
        yield from (
            k for k in (nearest + side * distance, nearest - side * distance) if 0 <= k < KEYS
        )

"""Chooses a key for each note under MTS. The key is then tuned to the note."""

from __future__ import annotations

import math
from collections.abc import Iterator

TAIL_SECONDS = 0.5
"""How long a note is taken to ring on after its release."""

KEYS = 128


class KeyPool:
    """Lends out MIDI keys, so that each note has a key to retune with the MIDI Tuning Standard.

    All channels share the one pool. Times are in seconds.
    """

    def __init__(self) -> None:
        self._free_at = [-math.inf] * KEYS
        self._left_at: list[float | None] = [None] * KEYS

    def take(self, semitones: float, now: float) -> int | None:
        """Reserve the free MIDI key nearest to a pitch. None if every key is held.

        A key whose last note still rings is avoided, since retuning the key would bend that note.
        """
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

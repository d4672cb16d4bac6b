"""The pitches at which keys sound while the score is tempered, or its chords are pure."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from syntoniq.intonation.pure_chord import Member, pure_pitches
from syntoniq.keys.geometry import RowCol
from syntoniq.score.score import Purity
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.tuning.pitch import Pitch

_SAME_OCTAVES = 0.5 / 1200
_MOST_KEYS, _MOST_CLASSES = 16, 12
"""The most held keys, and the most pitch classes of the score, that are tuned as one pure chord.

Tuning more at once would delay a key's sound.
"""


class Pitches:
    """A set of pitches, given in octaves, that matches any pitch within half a cent of one."""

    def __init__(self, octaves: Iterable[float] = ()) -> None:
        self._rising = sorted(octaves)

    def __contains__(self, pitch: Pitch) -> bool:
        index = bisect_left(self._rising, pitch.octaves - _SAME_OCTAVES)
        return index < len(self._rising) and self._rising[index] <= pitch.octaves + _SAME_OCTAVES


class Intonation:
    """Tunes keys to the score's tempering, or to the chord that it sounds."""

    def __init__(self, score: ScoreTunings | None = None) -> None:
        grid = score.grid if score else None
        self._nearest: Callable[[Pitch], Pitch] | None = grid and lru_cache(4096)(grid.nearest)
        self._purities = score.purities if score and not grid else ()
        self._furthest = max((p.within for _, _, p in self._purities if p), default=0) / 1200
        """The furthest, in octaves, that tuning to pure chords can move a note of the score."""
        self._purity: Purity | None = None
        self._sounding: list[float] = []

    def follow(self, beat: float, sounding: Sequence[float], part: str | None) -> bool:
        """Record the score's beat and sounding frequencies.

        Returns whether held keys may need retuning. Keys are tuned to pure chords if any part has
        them on. The settings of `part` come first.
        """
        latest = {who: purity for at, who, purity in self._purities if at <= max(beat, 0)}
        in_order = (latest.get(who) for who in (part, None, *latest))
        before = self._purity, self._sounding
        self._purity = next((purity for purity in in_order if purity and purity.within), None)
        self._sounding = sorted({hz for hz in sounding if hz > 0})
        return bool(self._purity or before[0]) and before != (self._purity, self._sounding)

    def tuned(self, written: Sequence[Pitch], held: Sequence[Pitch | None]) -> list[Pitch]:
        """The pitches at which keys should sound, given their `written` pitches, oldest key first.

        `held` has each key's present pitch, or None if it is not sounding yet.
        """
        if self._nearest:
            return list(map(self._nearest, written))
        if not self._purity or not written:
            return list(written)
        older = [now or pitch for pitch, now in zip(written[:-_MOST_KEYS], held, strict=False)]
        keys = [Member(pitch, *self._purity) for pitch in written[-_MOST_KEYS:]]
        chord = [Member(_exact(hz), 0, self._purity.limit) for hz in self._chord(keys)]
        found = pure_pitches([*keys, *chord], [*held[-_MOST_KEYS:], *(None for _ in chord)])
        return older + found[: len(keys)]

    def scored(self, keys: Mapping[RowCol, Pitch]) -> list[RowCol]:
        """The places of the keys that match the notes which the score is sounding.

        Under a tempering, every key that is tempered to such a pitch matches. Under pure chords,
        the key nearest to each note does.
        """
        if not self._sounding or not keys:
            return []
        octaves = list(map(math.log2, self._sounding))
        if self._nearest:
            keys = {place: self._nearest(pitch) for place, pitch in keys.items()}
        elif self._furthest:
            rising = sorted(pitch.octaves for pitch in keys.values())
            pairs = ((_closest(rising, note), note) for note in octaves)
            reach = self._furthest + _SAME_OCTAVES
            octaves = [key for key, note in pairs if abs(key - note) <= reach]
        sounding = Pitches(octaves)
        return [place for place, pitch in keys.items() if pitch in sounding]

    def _chord(self, keys: list[Member]) -> list[float]:
        """The frequencies that the score is sounding, one for each pitch class.

        If there are too many, those nearest to the pitch classes of `keys` are kept.
        """
        classes = {round(math.log2(hz), 7) % 1: hz for hz in self._sounding}
        if len(classes) <= _MOST_CLASSES:
            return list(classes.values())
        rising = sorted(key.pitch.octaves % 1 + octave for key in keys for octave in (-1, 0, 1))
        nearest = sorted(classes, key=lambda note: abs(_closest(rising, note) - note))
        return [classes[note] for note in nearest[:_MOST_CLASSES]]


def _closest(rising: list[float], wanted: float) -> float:
    index = bisect_left(rising, wanted)
    return min(rising[max(index - 1, 0) : index + 1], key=lambda each: abs(each - wanted))


@lru_cache(maxsize=1024)
def _exact(hz: float) -> Pitch:
    return Pitch(Fraction(hz))

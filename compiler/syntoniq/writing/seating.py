"""Sharing notes among voices, each of which plays one at a time."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from statistics import fmean
from typing import Protocol, TypeVar


class Seatable(Protocol):
    @property
    def start(self) -> Fraction: ...

    @property
    def end(self) -> Fraction: ...

    @property
    def height(self) -> float:
        """The note's pitch as a number. It must be in semitones for `seat(nearest=True)`."""

    @property
    def last_height(self) -> float:
        """The note's pitch at its end, after any glide, in the unit of `height`."""


N = TypeVar("N", bound=Seatable)


def chords(notes: Iterable[N]) -> Iterator[list[N]]:
    """The notes that start together, in time order. Each chord runs from its highest note."""
    ordered = sorted(notes, key=lambda note: (note.start, -note.height))
    return (list(chord) for _, chord in groupby(ordered, lambda note: note.start))


def seat(voices: list[list[N]], chord: Sequence[N], *, nearest: bool = False) -> None:
    """Adds each note of a chord to a voice that is free, and makes new voices for the rest.

    The first free voices are used, or with `nearest` those that are nearest in pitch.
    """
    free = [voice for voice in voices if voice[-1].end <= chord[0].start]
    if nearest:
        free = _nearest(sorted(free, key=lambda voice: -voice[-1].last_height), chord)
    for voice, note in zip(free, chord, strict=False):
        voice.append(note)
    voices += [[note] for note in chord[len(free) :]]


def highest_first(voices: list[list[N]], rare: float = 0) -> list[list[N]]:
    """Sorts voices by mean pitch, highest first.

    A voice with less than the share `rare` of the busiest voice's notes comes after the others.
    """
    few = max(map(len, voices)) * rare
    return sorted(voices, key=lambda voice: (len(voice) < few, -fmean(n.height for n in voice)))


def _nearest(free: list[list[N]], chord: Sequence[N]) -> list[list[N]]:
    """Chooses a free voice for each note of a chord, near in pitch, without crossing voices."""
    chosen, spare = [], len(free) - len(chord)
    if spare <= 0:
        return free
    for note in chord:
        distances = [_distance(voice, note) for voice in free[: spare + 1]]
        skipped = distances.index(min(distances))
        chosen.append(free[skipped])
        free, spare = free[skipped + 1 :], spare - skipped
    return chosen


def _distance(voice: list[N], note: N) -> float:
    """The cost of giving a note to a voice: the leap in semitones from the voice's last note.

    A rest before the note adds an octave. A voice with many notes costs less, so it keeps its tune.
    """
    leap = abs(voice[-1].last_height - note.height)
    return leap + 12 * (voice[-1].end < note.start) - 2 * math.log2(len(voice))

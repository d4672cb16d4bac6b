"""The last keys that were struck, as text with no rhythm: a beat for each note or chord."""

from collections import deque
from fractions import Fraction
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from syntoniq.writing.words import chord_word, note_line, tuning_directives

_MOST_BEATS, _MOST_VOICES = 16, 12
_TOGETHER_SECONDS = 0.07
_BEAT = Fraction(1)


class _StruckChord(NamedTuple):
    tuning: str
    seconds: float
    notes: list[tuple[float, str]]
    """The frequency and name of each note, from the lowest."""


class Transcript:
    def __init__(self) -> None:
        self._chords: deque[_StruckChord] = deque(maxlen=_MOST_BEATS)

    def add(self, seconds: float, hz: float, name: str, scale: str, base: str) -> None:
        tuning, last = tuning_directives(scale, base), self._chords[-1] if self._chords else None
        joins = last and last.tuning == tuning and seconds - last.seconds < _TOGETHER_SECONDS
        if last and joins and len(last.notes) < _MOST_VOICES:
            last.notes.append((hz, name))
            last.notes.sort()
        else:
            self._chords.append(_StruckChord(tuning, seconds, [(hz, name)]))

    def blocks(self) -> list[tuple[str, str]]:
        """The directives and the note line of each run of chords in one tuning."""
        runs = groupby(self._chords, attrgetter("tuning"))
        return [(tuning, _block(list(run))) for tuning, run in runs]


def _block(chords: list[_StruckChord]) -> str:
    words = [(_BEAT, chord_word([(name, "") for _, name in chord.notes])) for chord in chords]
    return note_line("keys", 0, [words]) + "\n"

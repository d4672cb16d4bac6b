"""Notes, chords, rhythms and phrases, as a running program holds them. All are immutable."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from syntoniq.programs.budget import Budget, Exact, Runaway
from syntoniq.programs.mistakes import Mistake
from syntoniq.programs.played_notes import GRAINS, LONGEST, TOO_LONG
from syntoniq.text import limits
from syntoniq.text.source import Span
from syntoniq.tonedef.pitches import NO_PITCH

WHOLE = 4 * GRAINS
"""The length of a whole note (a Tonedef `beat` of 1) in grains, the programs' unit of time."""
_LONGEST_GROUP = 16


@dataclass(slots=True)
class Site:
    """The span of the expression being evaluated, and the budget that its work is charged to."""

    span: Span
    budget: Budget

    def too_large(self, reason: str) -> Runaway:
        return Runaway(self.budget, reason, self.span)

    def mistake(self, message: str, hint: str | None = None) -> Mistake:
        return Mistake("value", self.span, message, hint)


class Tone(NamedTuple):
    """A value of Tonedef's `note` type: a MIDI key, a length, and where it was written."""

    key: int
    length: Exact
    span: Span


Chord = tuple[Tone, ...]
Intervals = tuple[tuple[int, Span], ...]
"""A value of Tonedef's `sequence` type: a series of intervals.

Each interval comes with the place in the text to record for the notes that are made from it.
"""
Rhythm = tuple[tuple[bool, Exact], ...]
"""A value of Tonedef's `rhythm` type: whether each stretch is struck, and its length."""
Moment = tuple[Exact, float]
"""A time, and how many chords without length have already come at that time."""


class Phrase:
    """A value of Tonedef's `phrase` type: one chord, or two phrases in a row or at once.

    Joining copies nothing, so a phrase that is built a note at a time takes linear time.
    """

    __slots__ = ("at_once", "chord", "fineness", "length", "parts", "size")

    def __init__(
        self,
        length: Exact,
        size: int,
        chord: Chord = (),
        parts: tuple[Phrase, Phrase] | None = None,
        at_once: bool = False,
    ) -> None:
        self.length = length
        self.size = size
        """The number of notes and rests in the phrase."""
        self.chord = chord
        self.parts = parts
        self.at_once = at_once
        self.fineness: int = 0 if type(length) is int else 150 + length.denominator.bit_length()
        """The extra budget cost of placing each note, when the phrase's times are fractions."""
        if parts and (parts[0].fineness or parts[1].fineness):
            self.fineness = max(self.fineness, parts[0].fineness, parts[1].fineness)

    def onsets(self) -> Iterator[tuple[Exact, Chord]]:
        """Yield (time, chord) in order. Simultaneous chords merge, and a rest is an empty chord."""
        placed = sorted(self._placed(), key=itemgetter(0))
        for (time, _), group in groupby(placed, key=itemgetter(0)):
            chords = [chord for _, chord in group if _sounds(chord)]
            yield time, chords[0] if len(chords) == 1 else chord_of(t for c in chords for t in c)

    def chords(self, at: Site) -> list[Chord]:
        """The phrase's chords in order, with a rest in each silence, for `foreach` to visit."""
        at.budget.spend(20 + self.size * (35 + self.fineness))
        chords: list[Chord] = []
        covered: Exact = 0
        for time, chord in (*self.onsets(), (self.length, ())):
            if time > covered:
                chords.append((Tone(NO_PITCH, time - covered, at.span),))
            if chord:
                chords.append(chord)
            covered = max(covered, time + _length(chord))
        return chords

    def _placed(self) -> Iterator[tuple[Moment, Chord]]:
        """Yield each chord of the phrase with the `Moment` at which it starts.

        Chords of zero length get distinct moments in order, since a rhythm may give them lengths
        later.
        """
        now: Moment = (0, 0)
        # After a phrase come the second half of a merge, with the moment to go back to,
        # or the end of a merge, with the moment at which its first half ended.
        waiting: list[Phrase | tuple[Phrase | None, Moment]] = [self]
        while waiting:
            item = waiting.pop()
            if isinstance(item, tuple):
                second, moment = item
                if second:
                    waiting += (None, now), second
                now = moment if second else max(now, moment)
            elif item.parts:
                first, second = item.parts
                waiting += (second, now) if item.at_once else second, first
            elif item.length:
                yield (now[0], math.inf), item.chord
                now = now[0] + item.length, 0
            else:
                yield now, item.chord
                now = now[0], now[1] + 1


EMPTY = Phrase(0, 0)


def chord_of(tones: Iterable[Tone]) -> Chord:
    """Make a chord of tones, sorted and without duplicates."""
    return tuple(sorted({tone[:2]: tone for tone in tones}.values()))


def phrase_of(chord: Chord) -> Phrase:
    return Phrase(_length(chord), len(chord), chord) if chord else EMPTY


def rest(length: Exact) -> Phrase:
    return Phrase(length, 1) if length else EMPTY


def append(first: Phrase, second: Phrase, at: Site) -> Phrase:
    return _join(first, second, first.length + second.length, at, False)


def merge(first: Phrase, second: Phrase, at: Site) -> Phrase:
    return _join(first, second, max(first.length, second.length), at, True)


def in_rhythm(phrase: Phrase, rhythm: Rhythm, at: Site) -> Phrase:
    at.budget.spend(45 * len(rhythm))
    chords = filter(_sounds, phrase.chords(at))
    result = EMPTY
    for struck, length in rhythm:
        chord = next(chords, ()) if struck else ()
        chord = chord_of(Tone(key, length, span) for key, _, span in chord)
        result = append(result, phrase_of(chord) if chord else rest(length), at)
    return result


def rhythm_of(text: str, at: Site) -> Rhythm:
    at.budget.spend(20 + 5 * len(text))
    if stray := next((c for c in text if c not in "10-" and not c.isspace()), None):
        hint = "1 strikes, - sustains, 0 rests, and a space starts the next whole note"
        raise at.mistake(f"a rhythm cannot contain '{stray}'", hint)
    stretches: list[tuple[bool, Exact]] = []
    for group in text.split():
        size = min(_LONGEST_GROUP, 1 << len(group).bit_length() - 1)
        for sign in group[:size]:
            struck, length = stretches.pop() if sign == "-" and stretches else (sign == "1", 0)
            stretches.append((struck, length + WHOLE // size))
    return tuple(stretches)


def _join(first: Phrase, second: Phrase, length: Exact, at: Site, at_once: bool) -> Phrase:
    if not first.size or not second.size:
        return first if first.size else second
    size = first.size + second.size
    if size > limits.EVENTS:
        raise at.too_large(f"a phrase has more than {limits.EVENTS:,} notes and rests")
    if type(length) is not int:
        length = at.budget.exact(length, at.span)
    if length > LONGEST:
        raise at.too_large(TOO_LONG)
    return Phrase(length, size, (), (first, second), at_once)


def _length(chord: Chord) -> Exact:
    if len(chord) == 1:
        return chord[0].length
    return max((tone.length for tone in chord), default=0)


def _sounds(chord: Chord) -> bool:
    return bool(chord) and chord[-1].key != NO_PITCH

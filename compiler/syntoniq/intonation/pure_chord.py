"""Making one chord pure.

Its notes are joined into *groups* along their consonant intervals, the simplest first. The notes of
a group stand in exact ratios, so a group can only move as a whole. Its *shift* is the distance in
cents of its first note from the written pitch.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from syntoniq.intonation.consonances import Consonance, nearest_consonance
from syntoniq.tuning.pitch import OCTAVE, Pitch

_STEPS_A_CENT = 10
_SLACK_CENTS, _PULL = 3, 1 / 3
"""A group stays with its held notes, less this share of how far they are past the slack."""
_HAIR = 1e-6


class Member(NamedTuple):
    """A note of a chord as it is written, and how it may be tuned."""

    pitch: Pitch
    within: float
    """How many cents it may move. With 0 it keeps its pitch, and the others tune to it."""
    limit: int


class Group:
    __slots__ = ("_found", "_members", "_ratios", "errors", "highest", "lowest", "places")

    def __init__(self, place: int, member: Member) -> None:
        self.places, self._members = [place], [member]
        """Where its notes are in the chord."""
        self._ratios = [Fraction(1)]
        self.errors = [0.0]
        """With no shift, the cents by which each note is above its written pitch."""
        self.lowest, self.highest = -member.within, member.within
        """The shifts between which every note is close enough to its written pitch."""
        self._found: dict[object, list[Pitch]] = {}

    def join(self, own: int, other: Group, theirs: int, ratio: Fraction, error: float) -> bool:
        """Take in a group whose note `theirs` is to be `ratio` above our note `own`, if it can be.

        `error` is the cents by which that ratio is wider than the written interval.
        """
        own, theirs = self.places.index(own), other.places.index(theirs)
        apart = self.errors[own] + error - other.errors[theirs]
        lowest = max(self.lowest, other.lowest - apart)
        highest = min(self.highest, other.highest - apart)
        if lowest > highest + _HAIR:
            return False
        self.lowest, self.highest = lowest, highest
        factor = _product(self._ratios[own], ratio, other._ratios[theirs])
        self._ratios += [_product(each, factor) if each != 1 else factor for each in other._ratios]
        self.errors += [each + apart for each in other.errors]
        self.places += other.places
        self._members += other._members
        return True

    def tuned(self, held: Sequence[Pitch | None]) -> list[Pitch]:
        """Its notes' pitches. `held` has those of the chord's notes that sound already."""
        members, errors = self._members, self.errors
        staying = [(n, pitch) for n, place in enumerate(self.places) if (pitch := held[place])]
        if len(members) == 1:
            return [staying[0][1] if staying else members[0].pitch]
        shifts = [1200 * (p.octaves - members[n].pitch.octaves) - errors[n] for n, p in staying]
        shift = centre = -sum(errors) / len(errors)
        if shifts:
            shift = sum(shifts) / len(shifts)
            if len(shifts) < len(members) and (past := abs(centre - shift) - _SLACK_CENTS) > 0:
                shift += _PULL * past * (1 if centre > shift else -1)
        shift = min(max(shift, self.lowest), self.highest)
        for (number, pitch), its_shift in zip(staying, shifts, strict=True):
            if abs(its_shift - shift) < _HAIR:
                return self._around(number, pitch)
        return self._shifted(shift)

    def _shifted(self, shift: float) -> list[Pitch]:
        """The pitches at about that shift. It is rounded, so that chords share their pitches."""
        steps = round(shift * _STEPS_A_CENT)
        steps += (steps < self.lowest * _STEPS_A_CENT) - (steps > self.highest * _STEPS_A_CENT)
        number = 0
        if self.highest - self.lowest < 1 / _STEPS_A_CENT:
            # It has no room, most often because one of its notes may not move at all.
            number = min(range(len(self.errors)), key=lambda n: self._members[n].within)
            steps = int((shift + self.errors[number]) * _STEPS_A_CENT)
        if steps not in self._found:
            pitch = self._members[number].pitch
            self._found[steps] = self._around(number, pitch * _nudge(steps) if steps else pitch)
        return self._found[steps]

    def _around(self, number: int, pitch: Pitch) -> list[Pitch]:
        """The pitches with which one of its notes has this one."""
        # The list that is kept has the pitch in it, so no other pitch can get its id.
        if (key := (number, id(pitch))) not in self._found:
            own = self._ratios[number]
            self._found[key] = [
                pitch if n == number else pitch * _interval(ratio, own)
                for n, ratio in enumerate(self._ratios)
            ]
        return self._found[key]


def groups_of(chord: Sequence[Member]) -> tuple[list[Group], bool]:
    """A chord's groups, and whether the chord is consonant throughout."""
    links, pairs = [], 0
    for (low, one), (high, other) in combinations(enumerate(chord), 2):
        cents, pairs = 1200 * (other.pitch.octaves - one.pitch.octaves), pairs + 1
        rank, ratio, size = _consonance(round(cents), max(one.limit, other.limit))
        if abs(size - cents) <= max(one.within, other.within):
            links.append((rank, abs(size - cents), low, high, ratio, size - cents))
    group_at = [Group(place, member) for place, member in enumerate(chord)]
    for _, _, low, high, ratio, error in sorted(links):
        ours, theirs = group_at[low], group_at[high]
        if ours is not theirs and ours.join(low, theirs, high, ratio, error):
            for place in theirs.places:
                group_at[place] = ours
    return list(dict.fromkeys(group_at)), len(links) == pairs


def pure_pitches(chord: Sequence[Member], held: Sequence[Pitch | None]) -> list[Pitch]:
    """A chord's pure pitches. `held` has the present pitch of each note that sounds already."""
    found = [member.pitch for member in chord]
    for group in groups_of(chord)[0]:
        for place, pitch in zip(group.places, group.tuned(held), strict=True):
            found[place] = pitch
    return found


@lru_cache(maxsize=4096)
def _consonance(cents: int, limit: int) -> Consonance:
    return nearest_consonance(cents, limit)


def _product(one: Fraction, other: Fraction, divisor: Fraction = Fraction(1)) -> Fraction:
    top = one.numerator * other.numerator * divisor.denominator
    return _fraction(top, one.denominator * other.denominator * divisor.numerator)


def _interval(ratio: Fraction, below: Fraction) -> Pitch:
    return _pitch(ratio.numerator * below.denominator, ratio.denominator * below.numerator)


_fraction = lru_cache(maxsize=4096)(Fraction)
_pitch = lru_cache(maxsize=4096)(lambda top, bottom: Pitch(Fraction(top, bottom)))
_nudge = lru_cache(maxsize=2048)(lambda steps: OCTAVE ** Fraction(steps, 1200 * _STEPS_A_CENT))

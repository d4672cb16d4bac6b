"""Making one chord pure.

Its notes are joined into *groups* along their consonant intervals, the simplest first. The notes of
a group stand in exact ratios, so a group can only move as a whole. Its *shift* is the distance in
cents of its first note from the written pitch.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from syntoniq.intonation.consonances import nearest_consonance
from syntoniq.tuning.pitch import OCTAVE, Pitch

_STEPS_A_CENT = 2
"""The steps in a cent. Retuning is rounded to these, so that chords can share their pitches."""
_SLACK_CENTS, _PULL = 3, 1 / 3
"""How held notes drift back towards their written pitches when new notes join them.

If their group is over `_SLACK_CENTS` from its written pitches, it moves by `_PULL` of the excess.
"""
_HAIR = 1e-6


class Member(NamedTuple):
    """A note of a chord as it is written, and how it may be tuned."""

    pitch: Pitch
    within: float
    """The most cents that the note may be retuned by. With 0, the other notes tune to this one."""
    limit: int


class Tuned:
    """A pitch as `anchor * top / bottom`, which is far quicker to make than the Pitch itself."""

    __slots__ = ("anchor", "bottom", "octaves", "top")

    def __init__(self, anchor: Pitch, top: int = 1, bottom: int = 1) -> None:
        common = math.gcd(top, bottom)
        self.anchor, self.top, self.bottom = anchor, top // common, bottom // common
        self.octaves = anchor.octaves + math.log2(top / bottom)

    def pitch(self, octaves_up: int = 0) -> Pitch:
        top, bottom = self.top << max(octaves_up, 0), self.bottom << max(-octaves_up, 0)
        return self.anchor if top == bottom else self.anchor * _ratio(top, bottom)


class Group:
    __slots__ = ("_errors", "_highest", "_lowest", "_members", "_ratios", "places")

    def __init__(self, place: int, member: Member) -> None:
        self.places, self._members = [place], [member]
        """The indexes in the chord of the group's notes, and those notes."""
        self._ratios = [(1, 1)]
        self._errors = [0.0]
        """The cents by which pure tuning raises each note, if the first keeps its written pitch."""
        self._lowest, self._highest = -member.within, member.within
        """The range of cents by which the whole group may move, with no note retuned too far."""

    def join(
        self, own: int, other: Group, theirs: int, ratio: tuple[int, int], error: float
    ) -> bool:
        """Merge `other` into this group, with its note `theirs` at `ratio` above our note `own`.

        Returns False, and changes nothing, if a note would be too far from its written pitch.
        `error` is the cents by which the ratio is wider than the written interval.
        """
        own, theirs = self.places.index(own), other.places.index(theirs)
        apart = self._errors[own] + error - other._errors[theirs]
        lowest = max(self._lowest, other._lowest - apart)
        highest = min(self._highest, other._highest - apart)
        if lowest > highest + _HAIR:
            return False
        self._lowest, self._highest = lowest, highest
        top = self._ratios[own][0] * ratio[0] * other._ratios[theirs][1]
        bottom = self._ratios[own][1] * ratio[1] * other._ratios[theirs][0]
        self._ratios += [(above * top, below * bottom) for above, below in other._ratios]
        self._errors += [each + apart for each in other._errors]
        self.places += other.places
        self._members += other._members
        return True

    def tuned(self, held: Sequence[Tuned | None]) -> list[Tuned]:
        """The pure pitch of each of the group's notes.

        `held` has the present pitch of each note of the chord, or None for a note that is new.
        """
        members, errors = self._members, self._errors
        staying = [
            (1200 * (now.octaves - members[number].pitch.octaves) - errors[number], number, now)
            for number, place in enumerate(self.places)
            if (now := held[place])
        ]
        shift = centre = -sum(errors) / len(errors)
        if staying:
            shift = sum([its_shift for its_shift, _, _ in staying]) / len(staying)
            if len(staying) < len(members) and (past := abs(centre - shift) - _SLACK_CENTS) > 0:
                shift += _PULL * past * (1 if centre > shift else -1)
        shift = min(max(shift, self._lowest), self._highest)
        for its_shift, number, now in staying:
            is_allowed = self._lowest - _HAIR <= its_shift <= self._highest + _HAIR
            if is_allowed and abs(its_shift - shift) < 0.5 / _STEPS_A_CENT:
                return self._around(number, now)
        number, steps = 0, round(shift * _STEPS_A_CENT)
        steps += (steps < self._lowest * _STEPS_A_CENT) - (steps > self._highest * _STEPS_A_CENT)
        cents: Fraction | float = steps / _STEPS_A_CENT
        if self._highest - self._lowest < 1 / _STEPS_A_CENT:
            # It has next to no room, most often because one of its notes may not move at all.
            number = min(range(len(members)), key=lambda n: members[n].within)
            cents = Fraction(round((shift + errors[number]) * 10**6), 10**6)
        return self._around(number, Tuned(_nudged(members[number].pitch, cents)))

    def _around(self, number: int, given: Tuned) -> list[Tuned]:
        """The pitches of all the group's notes, when its note `number` has the pitch `given`."""
        above, below = self._ratios[number]
        up, down = below * given.top, above * given.bottom
        return [Tuned(given.anchor, top * up, bottom * down) for top, bottom in self._ratios]


def groups_of(chord: Sequence[Member]) -> tuple[list[Group], bool]:
    """Splits a chord into groups of notes that can be tuned in pure ratios to each other.

    Also returns whether every pair of the chord's notes is near a consonance.
    """
    links, pairs = [], 0
    for (low, one), (high, other) in combinations(enumerate(chord), 2):
        cents, pairs = 1200 * (other.pitch.octaves - one.pitch.octaves), pairs + 1
        rank, ratio, size = _consonance(round(cents), max(one.limit, other.limit))
        if abs(size - cents) <= max(one.within, other.within):
            links.append((rank, round(abs(size - cents), 6), low, high, ratio, size - cents))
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
    sounding = [None if pitch is None else Tuned(pitch) for pitch in held]
    for group in groups_of(chord)[0]:
        for place, tuned in zip(group.places, group.tuned(sounding), strict=True):
            found[place] = tuned.pitch()
    return found


@lru_cache(maxsize=8192)
def _consonance(cents: int, limit: int) -> tuple[int, tuple[int, int], float]:
    rank, ratio, size = nearest_consonance(cents, limit)
    return rank, ratio.as_integer_ratio(), size


@lru_cache(maxsize=4096)
def _ratio(top: int, bottom: int) -> Pitch:
    return Pitch(Fraction(top, bottom))


@lru_cache(maxsize=4096)
def _nudged(pitch: Pitch, cents: Fraction | float) -> Pitch:
    return pitch * OCTAVE ** (Fraction(cents) / 1200) if cents else pitch

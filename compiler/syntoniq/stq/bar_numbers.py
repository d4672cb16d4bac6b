"""The upbeats and bar numbers that a score gives, and the counting of its bars from them."""

from bisect import bisect_left
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from syntoniq.score.bars import Meter, meter_from

_TICK = attrgetter("tick")


class Numbering(NamedTuple):
    """The upbeat or number that a score gives the bar at a tick."""

    tick: int
    pickup: Fraction | None = None
    number: int | None = None
    copy_of: int | None = None
    """The tick of an earlier bar whose number this bar takes."""
    resumes: int | None = None
    """The tick at which a repeat began, if this numbering is the one at that repeat's end.

    Bar numbers then continue from the last bar before the repeat.
    """


class BarNumbers:
    def __init__(self) -> None:
        self.entries: list[Numbering] = []
        """The numberings in time order, at most one for a tick."""

    def __len__(self) -> int:
        return len(self.entries)

    def add(self, entry: Numbering) -> None:
        """Appends a numbering, or merges it into the last numbering if both are at the same tick.

        In a merge, each field of `entry` that is not None replaces the earlier value.
        """
        if self.entries and self.entries[-1].tick == entry.tick:
            said = {name: value for name, value in entry._asdict().items() if value is not None}
            entry = self.entries.pop()._replace(**said)
        self.entries.append(entry)

    def passage(self, start: int, end: int, now: int) -> list[Numbering]:
        """The numberings to copy when the ticks from `start` to `end` are repeated at tick `now`.

        If none of them gives a bar number, only the upbeats are copied.
        """
        first, last = (bisect_left(self.entries, tick, key=_TICK) for tick in (start, end))
        inside = self.entries[first:last]
        if all(entry.number is None and entry.copy_of is None for entry in inside):
            return [Numbering(entry.tick, entry.pickup) for entry in inside if entry.pickup]
        opening = inside.pop(0) if inside[0].tick == start else Numbering(start)
        return [
            Numbering(start, opening.pickup, copy_of=start),
            *inside,
            Numbering(end, resumes=now),
        ]

    def meters(self, lengths: dict[int, Fraction], per_beat: int) -> tuple[Meter, ...]:
        """Builds the score's meters, with their bar numbers, from the numberings and bar lengths.

        `lengths` maps the tick of each time signature to its bar length in beats.
        """
        said = {entry.tick: entry for entry in self.entries}
        meters: list[Meter] = []
        bars_before: dict[int | None, int] = {}
        for tick in sorted(lengths.keys() | said.keys()):
            beat, entry = Fraction(tick, per_beat), said.get(tick) or Numbering(tick)
            if tick in lengths:
                length, elapsed = lengths[tick], Fraction(0)
            elif meters:
                _, length, _, elapsed = meters[-1].from_beat(beat)
            else:
                continue
            if entry.pickup:
                elapsed = -entry.pickup % length
            before = meters[-1].bar_before(beat) if meters else 0
            bars_before[tick] = before = bars_before.get(entry.resumes, before)
            number = entry.number
            if number is None and entry.copy_of is not None:
                copied = meter_from(meters, Fraction(entry.copy_of, per_beat))
                number = copied.first_bar if copied else None
            if number is None:
                number = before if elapsed else before + 1
            meters.append(Meter(beat, length, number, elapsed))
        return tuple(meters)

"""The types for a scale, its degrees, and a tuning, which is a scale on a base pitch."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from syntoniq.tuning.pitch import Pitch


class Degree(NamedTuple):
    interval: Pitch
    """The degree's interval above the root, within one cycle."""
    name: str
    """The degree's note name as keys show it, without cycle (octave) marks such as `'`."""
    cycles: int = 0
    """How many cycles (usually octaves) to move the note `name` up, for it to sound `interval`."""


@dataclass(frozen=True)
class Scale:
    name: str
    cycle: Pitch
    degrees: tuple[Degree, ...]
    """The distinct pitches, folded into one cycle and rising."""

    def step(self, number: int) -> tuple[Pitch, str]:
        """The interval and written name of degree `number`, which may lie in any cycle."""
        cycles, index = divmod(number, len(self.degrees))
        degree = self.degrees[index]
        name = degree.name + cycle_marks(cycles + degree.cycles)
        return degree.interval * self.cycle**cycles, name


class Tuning(NamedTuple):
    scale: str
    """The scale's name, which is a key of `Score.scales`."""
    base: Pitch


class Grid(NamedTuple):
    """All the pitches of a scale, in every octave or other cycle, from a given root pitch."""

    scale: Scale
    base: Pitch

    def nearest(self, pitch: Pitch) -> Pitch:
        """The degree, in any cycle, that is nearest to a pitch."""
        degrees, cycle = self.scale.degrees, self.scale.cycle.octaves
        above = pitch.octaves - self.base.octaves
        cycles = math.floor(above / cycle)
        index = bisect_left(degrees, above - cycles * cycle, key=lambda d: d.interval.octaves)
        around = (self.scale.step(cycles * len(degrees) + n)[0] for n in (index - 1, index))
        # Rounded, so that a pitch halfway between two goes the same way in every octave.
        return self.base * min(around, key=lambda step: round(abs(step.octaves - above), 9))


def cycle_marks(cycles: int) -> str:
    """The marks that move a note by some cycles: `'`, `'2`, `,`, `,2`, or nothing for 0."""
    mark = "'" if cycles > 0 else ","
    return mark * abs(cycles) if abs(cycles) < 2 else f"{mark}{abs(cycles)}"


@dataclass(frozen=True, eq=False)
class NamedScale:
    name: str
    cycle: Pitch
    notes: Mapping[str, Pitch]
    """Each note name's interval above the root, which may lie outside the cycle."""

    def scale(self) -> Scale:
        """Makes a `Scale` by folding the notes into one cycle.

        A degree with several names takes the first of those that need the fewest cycle marks.
        """
        degrees: dict[Pitch, Degree] = {}
        for name, interval in self.notes.items():
            folded, cycles = interval.fold(self.cycle)
            if folded not in degrees or abs(cycles) < abs(degrees[folded].cycles):
                degrees[folded] = Degree(folded, name, -cycles)
        rising = sorted(degrees.values(), key=lambda degree: degree.interval.octaves)
        return Scale(self.name, self.cycle, tuple(rising))

"""Scales and tunings as a finished Score holds them."""

from dataclasses import dataclass
from typing import NamedTuple

from syntoniq.tuning.pitch import Pitch


class Degree(NamedTuple):
    interval: Pitch
    """Above the root, within one cycle."""
    name: str
    """The name shown on keys, without cycle marks."""
    cycles: int = 0
    """The cycle marks that `name` needs to mean `interval`: -1 for a name one cycle too high."""


@dataclass(frozen=True)
class Scale:
    name: str
    cycle: Pitch
    degrees: tuple[Degree, ...]
    """The distinct pitches, folded into one cycle and rising."""

    def step(self, number: int) -> tuple[Pitch, str]:
        """The interval and written name of a degree, running on through the cycles."""
        cycles, index = divmod(number, len(self.degrees))
        degree = self.degrees[index]
        name = degree.name + cycle_marks(cycles + degree.cycles)
        return degree.interval * self.cycle**cycles, name


class Tuning(NamedTuple):
    scale: str
    """A key of `Score.scales`."""
    base: Pitch


def cycle_marks(cycles: int) -> str:
    """`'`, `'2`, `,`, `,2` and so on; nothing for 0."""
    mark = "'" if cycles > 0 else ","
    return mark * abs(cycles) if abs(cycles) < 2 else f"{mark}{abs(cycles)}"

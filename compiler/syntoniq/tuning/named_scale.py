"""A scale as a score writes in it: note names with their pitches."""

from collections.abc import Mapping
from dataclasses import dataclass

from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Degree, Scale


@dataclass(frozen=True, eq=False)
class NamedScale:
    name: str
    cycle: Pitch
    notes: Mapping[str, Pitch]
    """Intervals above the root, which may lie outside the cycle."""

    def scale(self) -> Scale:
        """A degree shows the first of its names that need the fewest cycle marks."""
        degrees: dict[Pitch, Degree] = {}
        for name, interval in self.notes.items():
            folded, cycles = interval.fold(self.cycle)
            if folded not in degrees or abs(cycles) < abs(degrees[folded].cycles):
                degrees[folded] = Degree(folded, name, -cycles)
        rising = sorted(degrees.values(), key=lambda degree: degree.interval.octaves)
        return Scale(self.name, self.cycle, tuple(rising))

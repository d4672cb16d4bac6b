"""What the musician has done to the parts: mutes, solos, levels and a transposition."""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from syntoniq.score.practice import BACKGROUND


class Mix(NamedTuple):
    """The parts that the musician has muted, soloed or featured, their levels and a transposition.

    Soloing or featuring only parts that the piece lacks has no effect.
    """

    muted: frozenset[str] = frozenset()
    soloed: frozenset[str] = frozenset()
    levels: tuple[tuple[str, float], ...] = ()
    """The level in percent of each part that is not at 100."""
    featured: frozenset[str] = frozenset()
    transposition: float = 1

    def hearing(self, parts: frozenset[str]) -> Mix:
        """A copy of this mix with these parts unmuted, and also soloed if any part is soloed."""
        return self._replace(muted=self.muted - parts, soloed=self.soloed and self.soloed | parts)

    def lets_through(self, part: str, parts: Container[str]) -> bool:
        if part in self.muted or (part, 0) in self.levels:
            return False
        return part in self.soloed or not any(solo in parts for solo in self.soloed)

    def gain(self, part: str, parts: Container[str]) -> float:
        behind = part not in self.featured and any(other in parts for other in self.featured)
        return dict(self.levels).get(part, 100) / 100 * (BACKGROUND if behind else 1)

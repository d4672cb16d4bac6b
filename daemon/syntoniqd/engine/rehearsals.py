"""Keeps the loop, tempo, click and mix (the rehearsal) of each score that has been played."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from syntoniqd.transport.rehearsal import Rehearsal


class Rehearsals(dict[Path | None, Rehearsal]):
    """Each score's rehearsal, by the score's path.

    The key None holds what was set before any score was loaded, for the first score to use.
    """

    usual = Rehearsal()
    """The default rehearsal, from the settings, for a score that has no rehearsal yet."""

    def __missing__(self, score: Path | None) -> Rehearsal:
        return self.get(None, self.usual)

    def set_usual(self, usual: Rehearsal) -> None:
        """Change the default rehearsal.

        Each score's values that equalled the old default are changed to the new default.
        """
        for score, own in self.items():
            self[score] = usual._replace(**own_values(own, self.usual))
        self.usual = usual


def own_values(rehearsal: Rehearsal, usual: Rehearsal) -> dict[str, Any]:
    """The fields of `rehearsal` that differ from the default rehearsal `usual`, by name."""
    return {k: value for k, value in rehearsal._asdict().items() if value != getattr(usual, k)}

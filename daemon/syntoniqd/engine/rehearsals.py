"""The rehearsal of each score that has been played."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from syntoniqd.transport.rehearsal import Rehearsal


class Rehearsals(dict[Path | None, Rehearsal]):
    """By score. Under None is what was set while there was no score, for the first that comes."""

    usual = Rehearsal()
    """What the settings give a score that has no rehearsal yet."""

    def __missing__(self, score: Path | None) -> Rehearsal:
        return self.get(None, self.usual)

    def set_usual(self, usual: Rehearsal) -> None:
        """Whatever a score has left as the settings gave it follows them as they change."""
        for score, own in self.items():
            self[score] = usual._replace(**own_values(own, self.usual))
        self.usual = usual


def own_values(rehearsal: Rehearsal, usual: Rehearsal) -> dict[str, Any]:
    """The fields in which a rehearsal differs from the usual one."""
    return {k: value for k, value in rehearsal._asdict().items() if value != getattr(usual, k)}

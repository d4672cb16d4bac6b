"""How the musician has set one score up to be rehearsed."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from syntoniq.score.practice import read_transposition
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.mix import Mix


class Rehearsal(NamedTuple):
    """The loop, tempo, click and mix that the musician has chosen for one score."""

    loop: Loop | None = Loop()
    """The loop. None plays the piece once."""
    tempo_percent: float = 100
    click: bool = False
    mix: Mix = Mix()
    transpose: str | None = None
    """The mix's transposition, as it was typed."""
    temper: str | None = None
    """The tuning to play in place of the written tuning: a scale's name, a Scala file or `pure`."""

    def at_tempo(self, percent: float) -> Rehearsal:
        """A copy of this rehearsal at another tempo, with any speed-up of the loop removed."""
        loop = self.loop and replace(self.loop, speed_up=None)
        return self._replace(loop=loop, tempo_percent=percent)

    def transposed(self, text: str) -> Rehearsal:
        """A copy of this rehearsal, transposed from the written pitch by the interval in `text`.

        Raises `ValueError` if the interval cannot be read.
        """
        interval = read_transposition(text)
        mix = self.mix._replace(transposition=float(interval))
        return self._replace(mix=mix, transpose=None if interval == 1 else text.strip())

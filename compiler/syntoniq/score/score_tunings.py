"""The part of a Score that keyboards and the live view need: its tunings and layouts."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass

from syntoniq.score.declared_layouts import Layout
from syntoniq.score.score import Purity, Score
from syntoniq.tuning.scale import Grid, Scale, Tuning


@dataclass(frozen=True)
class ScoreTunings:
    scales: dict[str, Scale]
    layouts: tuple[Layout, ...]
    tunings: dict[str | None, list[tuple[float, Tuning | None]]]
    """Each part's changes of tuning, as (beat, tuning). The key None holds the default's."""
    concert_a: float = 440.0
    grid: Grid | None = None
    purities: tuple[tuple[float, str | None, Purity | None], ...] = ()
    """The changes to the setting for pure chords, as in `Score.purities` but timed in beats."""

    @classmethod
    def of(cls, score: Score) -> ScoreTunings:
        tunings: dict[str | None, list[tuple[float, Tuning | None]]] = {}
        for start, part, tuning in score.tunings:
            tunings.setdefault(part, []).append((start / score.ticks_per_beat, tuning))
        purities = tuple((c.start / score.ticks_per_beat, c.part, c.purity) for c in score.purities)
        return cls(
            dict(score.scales), score.layouts, tunings, score.concert_a, score.grid, purities
        )

    def scale_at(self, beat: float, part: str | None = None) -> Scale | None:
        """The scale that a part sounds in at `beat`.

        If the score has been tempered to another scale, that scale is returned.
        """
        return self.grid.scale if self.grid else self.scales.get(self.tuning_at(beat, part).scale)

    def tuning_at(self, beat: float, part: str | None = None) -> Tuning:
        for changes in (self.tunings.get(part, []), self.tunings[None]):
            index = bisect_right(changes, max(beat, 0), key=lambda change: change[0])
            if index and (tuning := changes[index - 1][1]):
                return tuning
        raise ValueError("a Score sets its default tuning at beat 0")

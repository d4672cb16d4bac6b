"""One good save of a score."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from syntoniq.score.score import Instrument, Timbre
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.transport.piece import Piece


@dataclass(frozen=True)
class Version:
    """All that it takes to play one save of a score."""

    piece: Piece
    orchestra: Orchestra
    global_instruments: tuple[Instrument, ...]
    score_tunings: bytes
    """A pickled `ScoreTunings`. Only those who need it spend the time to open it."""
    timbres: dict[str, Timbre | None]
    """Each part's built-in instrument."""
    copies: tuple[tuple[float, float], ...]
    """The beats between which repeats play music again."""
    recalled: bool = False
    """Whether it comes from the history, and not from a save."""
    temper: str | None = None
    """The tuning that it was compiled in, if not as written."""

    def with_pitches_of(self, other: Version) -> Version:
        """This version in the tuning of the other, if that is the same save."""
        if other.number != self.number:
            return self
        return replace(
            self, piece=other.piece, score_tunings=other.score_tunings, temper=other.temper
        )

    def numbered(self, number: int) -> Version:
        return replace(self, piece=replace(self.piece, version=number))

    @property
    def number(self) -> int:
        return self.piece.version

    @property
    def path(self) -> Path:
        return Path(self.piece.path)

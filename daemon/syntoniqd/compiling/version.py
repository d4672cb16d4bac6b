"""A Version: one save of a score that compiled without errors, ready to play."""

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
    """The score's scales, tunings and keyboard layouts, as a pickled `ScoreTunings`.

    It stays pickled so that only the processes that need it spend time unpickling it.
    """
    timbres: dict[str, Timbre | None]
    """Each part's built-in instrument."""
    copies: tuple[tuple[float, float], ...]
    """The ranges of beats in which a repeat plays earlier music again."""
    recalled: bool = False
    """Whether this version was recalled from the history, and not compiled from a new save."""
    temper: str | None = None
    """The tuning that this version was compiled in, or None if it is as written."""

    def with_pitches_of(self, other: Version) -> Version:
        """This version with the pitches of `other`, if their numbers match; else unchanged."""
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

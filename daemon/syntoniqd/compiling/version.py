"""What the compile worker is asked, and what it answers."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from syntoniq.score.score import Instrument
from syntoniq.text.diagnostics import Diagnostic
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

    @property
    def number(self) -> int:
        return self.piece.version

    @property
    def path(self) -> Path:
        return Path(self.piece.path)


@dataclass(frozen=True)
class Job:
    path: Path
    rate: int
    dependencies: tuple[Path, ...] = ()
    """Those of the last compile, which must not change during this one."""
    keyboard_template: bool = False


@dataclass(frozen=True)
class Outcome:
    path: Path
    digest: str = ""
    """Equal for two compiles of the same text and dependencies."""
    diagnostics: tuple[Diagnostic, ...] = ()
    dependencies: tuple[Path, ...] = ()
    printed: tuple[str, ...] = ()
    version: Version | None = None
    """For a good score with notes."""
    score_tunings: bytes | None = None
    """For a good score without notes."""
    orchestra: Orchestra | None = None
    """For a good keyboard template."""
    missing: bool = False
    unsettled: bool = False
    """A file was being written, so nothing else here counts."""

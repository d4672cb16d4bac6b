"""What the compiler's process is asked, and what it answers."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.compiling.version import Version
from syntoniqd.csound.orchestra import Orchestra
from syntoniqd.transport.piece import Piece

Files = dict[Path, bytes]


@dataclass(frozen=True)
class CompileRequest:
    path: Path
    rate: int
    dependencies: tuple[Path, ...] = ()
    """The files that the last compile read, which must not change during this one."""
    keyboard_template: bool = False
    soundfont: Path | None = None
    files: Files | None = None
    """An earlier version's files, to be read in place of those on the disk."""
    temper: str | None = None
    """The tuning to play the score in, or None to play it as written."""
    only_pitches: bool = False
    """Whether to compute only the retuned pitches (`tempered`), and skip trying the template."""

    @property
    def job(self) -> tuple[Path, bool]:
        """This request's key in the compile queue. A newer request with the key replaces it."""
        return self.path, self.keyboard_template


class Tempered(NamedTuple):
    """The result of retuning a version: its new piece and tunings, or else the `problem`."""

    piece: Piece | None = None
    tunings: bytes | None = None
    problem: str | None = None


@dataclass(frozen=True)
class CompileResult:
    path: Path
    digest: str = ""
    """A hash that is equal for two compiles of the same text and dependencies."""
    diagnostics: tuple[Diagnostic, ...] = ()
    dependencies: tuple[Path, ...] = ()
    printed: tuple[str, ...] = ()
    version: Version | None = None
    """The playable result, if the score has notes and no errors."""
    score_tunings: bytes | None = None
    """The file's scales, tunings and keyboard layouts, as a pickled `ScoreTunings`.

    It is set only for a file with no notes and no errors. A file with notes has them in `version`.
    """
    orchestra: Orchestra | None = None
    """The keyboard's Csound template, if the request was for that template and it has no errors."""
    tempered: Tempered | None = None
    missing: bool = False
    unsettled: bool = False
    """Whether a file was being written during the compile. If so, ignore the other fields."""
    text: str = ""
    """The score's text, used to tell a copy of another file from a new save."""
    included: frozenset[str] = frozenset()
    """The real paths of the files that the score includes, at any depth."""
    files: Files = field(default_factory=dict)
    """The content of the score, and of each other text file that the compile read."""

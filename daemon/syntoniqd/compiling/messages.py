"""What the compiler's process is asked, and what it answers."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.compiling.version import Version
from syntoniqd.csound.orchestra import Orchestra

Files = dict[Path, bytes]


@dataclass(frozen=True)
class CompileRequest:
    path: Path
    rate: int
    dependencies: tuple[Path, ...] = ()
    """Those of the last compile, which must not change during this one."""
    keyboard_template: bool = False
    soundfont: Path | None = None
    files: Files | None = None
    """Of an earlier version, to be read in place of those on the disk."""

    @property
    def job(self) -> tuple[Path, bool]:
        """Equal for two requests of which the newer makes the older needless."""
        return self.path, self.keyboard_template


@dataclass(frozen=True)
class CompileResult:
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
    text: str = ""
    """The score's own, by which a copy is told from a save."""
    included: frozenset[str] = frozenset()
    """The real paths of the files that it includes, at any depth."""
    files: Files = field(default_factory=dict)
    """The score and each other text that it read."""

"""What the daemon and its exporting process say to each other."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from syntoniqd.compiling.messages import Files


class ExportRequest(NamedTuple):
    score: Path
    files: Files
    """The score's files as compiled, so that a later broken save cannot spoil the export."""
    outputs: dict[str, Path]
    project: Path
    records: Path
    """The folder in which `OwnOutputs` notes what was written."""
    confined: frozenset[str] = frozenset()
    """The outputs that the project's own settings name, which may not lie outside it."""
    spared: tuple[Path, ...] = ()
    soundfont: Path | None = None

    def supersedes(self, older: "ExportRequest") -> bool:
        return self.score == older.score or set(older.outputs.values()) <= {*self.outputs.values()}


class ExportResult(NamedTuple):
    written: Sequence[Path] = ()
    problems: Sequence[str] = ()
    set_aside: tuple[Path, Path] | None = None
    """A file that was in an output's way, and its new name."""
    is_last: bool = False

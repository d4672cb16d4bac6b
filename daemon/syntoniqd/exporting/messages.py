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
    """The folder that holds the record of which files earlier exports wrote."""
    confined: frozenset[str] = frozenset()
    """The names of the outputs that must lie inside the project.

    They are the outputs that are set in the project's own settings file.
    """
    spared: tuple[Path, ...] = ()
    soundfont: Path | None = None

    def supersedes(self, older: "ExportRequest") -> bool:
        return self.score == older.score or set(older.outputs.values()) <= {*self.outputs.values()}


class ExportResult(NamedTuple):
    written: Sequence[Path] = ()
    problems: Sequence[str] = ()
    set_aside: tuple[Path, Path] | None = None
    """The old and new paths of a file that was renamed so that an output would not overwrite it."""
    is_last: bool = False

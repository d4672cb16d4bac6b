"""What the daemon and its exporting process say to each other."""

from pathlib import Path
from typing import NamedTuple


class ExportRequest(NamedTuple):
    score: Path
    content: bytes
    outputs: dict[str, Path]
    spared: tuple[Path, ...]
    soundfont: Path | None

    def supersedes(self, older: "ExportRequest") -> bool:
        return self.score == older.score or set(older.outputs.values()) <= {*self.outputs.values()}


class ExportResult(NamedTuple):
    written: list[Path]
    problems: list[str]
    is_last: bool

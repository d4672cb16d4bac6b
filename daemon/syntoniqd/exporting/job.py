"""What the daemon and its exporting process say to each other."""

from pathlib import Path
from typing import NamedTuple

GIVE_UP = "give up"


class Job(NamedTuple):
    score: Path
    content: bytes
    outputs: dict[str, Path]
    spared: tuple[Path, ...]

    def supersedes(self, older: "Job") -> bool:
        return self.score == older.score or set(older.outputs.values()) <= {*self.outputs.values()}


class Outcome(NamedTuple):
    written: list[Path]
    problems: list[str]
    is_last: bool

"""Recognizing the files that the `export` setting wrote, which are the only ones it may replace."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable
from io import BufferedIOBase
from pathlib import Path
from typing import IO, NamedTuple, cast

from syntoniqd.files.names import set_aside
from syntoniqd.files.writing import ANYTHING, Stamp, Write, write_file
from syntoniqd.log import ignoring


class OwnOutputs(NamedTuple):
    project: Path
    records: Path
    """A folder with a file for each output, which lists the SHA-256 of its last two contents."""
    on_set_aside: Callable[[Path, Path], None]

    def make_way(self, path: Path, content: IO[bytes]) -> Write | None:
        """Plan the write to `path`, first renaming any file there that we did not export.

        Returns None if the file already has this content.
        """
        real = Path(os.path.realpath(path))
        name = real.relative_to(self.project) if real.is_relative_to(self.project) else real
        record = self.records / hashlib.sha256(os.fsencode(name)).hexdigest()[:32]
        stamp, old, new = None, None, _digest(content)
        with ignoring(FileNotFoundError, PermissionError):
            stamp = Stamp.of(real)
            with real.open("rb") as file:
                old = _digest(file)
        if stamp and old != new and old not in _listed(record):
            self.on_set_aside(path, set_aside(real))
            stamp = old = None
        # Noted first, and with the old one, since a newer save may end this export at any time.
        for folder in self.records.parent, self.records:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_file(record, f"{new}\n{old or new}\n".encode(), replaces=ANYTHING)
        return None if old == new else Write(path, content, stamp)


def _listed(record: Path) -> list[str]:
    with ignoring(OSError, ValueError):
        return record.read_text().split()
    return []


def _digest(file: IO[bytes]) -> str:
    file.seek(0)
    return hashlib.file_digest(cast(BufferedIOBase, file), "sha256").hexdigest()

"""A project's versions on the disk, each a zip file. docs/composing.md gives the format."""

from __future__ import annotations

import contextlib
import json
import os
import re
import zipfile
import zlib
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from syntoniq.text import limits
from syntoniq.text.files import write_atomically
from syntoniqd.client import ControlError
from syntoniqd.compiling.messages import Files

MOST_VERSIONS, MOST_BYTES = 1000, 50 << 20

_FORMAT = 1
_ABOUT = "version.json"
_NAME = re.compile(r"([1-9][0-9]{0,8})\.zip")
_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, zipfile.BadZipFile, zlib.error)


class Entry(NamedTuple):
    number: int
    time: float
    score: Path
    summary: str


class UnreadableEntryError(ControlError):
    pass


class NewerFormatError(UnreadableEntryError):
    pass


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def numbers(self) -> list[int]:
        with contextlib.suppress(OSError):
            names = filter(None, map(_NAME.fullmatch, os.listdir(self.folder)))
            return sorted(int(name[1]) for name in names)
        return []

    def add(self, entry: Entry, files: Files) -> None:
        """Makes room by dropping the oldest. May raise OSError."""
        members = {f"{index}/{_plain(path)}": path for index, path in enumerate(files)}
        about = {"format": _FORMAT, **entry._asdict(), "files": members}
        with zipfile.ZipFile(data := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(_ABOUT, json.dumps(about, indent=2, default=str))
            for member, path in members.items():
                archive.writestr(member, files[path])
        for folder in self.folder.parent, self.folder:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(self._path(entry.number), data.getvalue())
        self._prune()

    def read(self, number: int, *, with_files: bool = True) -> tuple[Entry, Files]:
        """Raises `UnreadableEntryError`."""
        try:
            with zipfile.ZipFile(self._path(number)) as archive:
                about = json.loads(_member(archive, _ABOUT))
                if about["format"] > _FORMAT:
                    raise NewerFormatError(f"version {number} was kept by a newer syntoniqd")
                members = dict(about["files"]) if with_files else {}
                files = {Path(path): _member(archive, name) for name, path in members.items()}
            score = Path(about["score"])
            return Entry(number, float(about["time"]), score, str(about["summary"])), files
        except FileNotFoundError:
            kept = self.numbers()
            have = f"{kept[0]} to {kept[-1]}" if kept else "none"
            raise UnreadableEntryError(f"there is no version {number}; kept are {have}") from None
        except (*_DAMAGE, RuntimeError):
            raise UnreadableEntryError(f"version {number} is damaged in the history") from None

    def _prune(self) -> None:
        total = 0
        for count, number in enumerate(reversed(self.numbers())):
            total += self._path(number).stat().st_size
            if count and (count >= MOST_VERSIONS or total > MOST_BYTES) and self._is_ours(number):
                self._path(number).unlink()
        for draft in self.folder.glob(".*.tmp"):  # of a daemon that was killed
            draft.unlink(missing_ok=True)

    def _is_ours(self, number: int) -> bool:
        try:
            self.read(number, with_files=False)
        except UnreadableEntryError as error:
            return not isinstance(error, NewerFormatError)
        return True

    def _path(self, number: int) -> Path:
        return self.folder / f"{number}.zip"


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > limits.FILE_BYTES:
        raise ValueError
    return archive.read(name)


def _plain(path: Path) -> str:
    return re.sub(r"[^A-Za-z0-9 ._-]", "_", path.name)

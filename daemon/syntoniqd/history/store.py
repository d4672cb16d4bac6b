"""A project's versions on the disk, each a zip file. docs/composing.md gives the format.

Several daemons may share one history, so each takes its numbers from a counter under a lock.
"""

from __future__ import annotations

import contextlib
import fcntl
import json
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from syntoniq.text import limits
from syntoniqd.client import ControlError
from syntoniqd.compiling.messages import Files
from syntoniqd.files.writing import ANYTHING, write_file
from syntoniqd.log import ignoring

MOST_VERSIONS, MOST_BYTES = 1000, 50 << 20

_FORMAT = 1
_ABOUT, _COUNTER, _RENAMES = "version.json", "last-number", "renames.json"
_NAME = re.compile(r"([1-9][0-9]{0,8})\.zip")
_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, zipfile.BadZipFile, zlib.error)


class Entry(NamedTuple):
    """What is known of a version without unpacking its files."""

    number: int
    time: float
    score: Path
    summary: str
    identities: Mapping[Path, str | None] = {}
    """The inode and generation of each of the version's files, which tell a rename from a copy."""


class Rename(NamedTuple):
    """A record that a file or folder was renamed. Versions up to `until` use the old name."""

    old: Path
    new: Path
    until: int


class UnreadableEntryError(ControlError):
    pass


class NewerFormatError(UnreadableEntryError):
    pass


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def numbers(self) -> list[int]:
        with ignoring(OSError):
            names = filter(None, map(_NAME.fullmatch, os.listdir(self.folder)))
            return sorted(int(name[1]) for name in names)
        return []

    def take_number(self, after: int) -> int:
        """Reserve a version number above `after` that no daemon has used.

        If the shared counter cannot be opened, the number is simply `after + 1`.
        """
        number = after + 1
        with ignoring(OSError), self._locked() as counter:
            last = os.read(counter, 9)
            number = max(after, int(last) if last.isdigit() else 0, *self.numbers()[-1:]) + 1
            os.pwrite(counter, b"%09d" % number, 0)
        return number

    def add(self, entry: Entry, files: Files) -> None:
        """Keep a version, and drop the oldest to make room. May raise OSError."""
        members = {f"{index}/{_plain(path)}": path for index, path in enumerate(files)}
        identities = {name: entry.identities.get(path) for name, path in members.items()}
        about = {"format": _FORMAT, **entry._asdict(), "files": members, "identities": identities}
        with zipfile.ZipFile(data := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(_ABOUT, json.dumps(about, indent=2, default=str))
            for member, path in members.items():
                archive.writestr(member, files[path])
        self._make_folder()
        write_file(self._path(entry.number), data.getvalue(), replaces=None)
        with ignoring(FileNotFoundError):  # another daemon is doing it
            self._prune()

    def read(self, number: int, *, with_files: bool = True) -> tuple[Entry, Files]:
        """A version, with its files under the names they had. Raises `UnreadableEntryError`."""
        try:
            with zipfile.ZipFile(self._path(number)) as archive:
                about = json.loads(_member(archive, _ABOUT))
                if about["format"] > _FORMAT:
                    raise NewerFormatError(f"version {number} was kept by a newer syntoniqd")
                paths = {name: Path(path) for name, path in dict(about["files"]).items()}
                files = {paths[name]: _member(archive, name) for name in paths if with_files}
            identities = {paths[n]: dict(about.get("identities", {})).get(n) for n in paths}
            score, summary = Path(about["score"]), str(about["summary"])
            return Entry(number, float(about["time"]), score, summary, identities), files
        except FileNotFoundError:
            kept = self.numbers()
            have = f"{kept[0]} to {kept[-1]}" if kept else "none"
            raise UnreadableEntryError(f"there is no version {number}; kept are {have}") from None
        except (*_DAMAGE, RuntimeError):
            raise UnreadableEntryError(f"version {number} is damaged in the history") from None

    def renames(self) -> list[Rename]:
        with ignoring(*_DAMAGE, RuntimeError):
            listed = json.loads((self.folder / _RENAMES).read_bytes())
            return [Rename(Path(r["old"]), Path(r["new"]), int(r["until"])) for r in listed]
        return []

    def add_rename(self, rename: Rename) -> None:
        """Record that a file or folder was renamed. May raise OSError."""
        with self._locked():
            listed = [each._asdict() for each in dict.fromkeys([*self.renames(), rename])]
            text = json.dumps(listed, indent=2, default=str)
            write_file(self.folder / _RENAMES, text.encode(), replaces=ANYTHING)

    @contextlib.contextmanager
    def _locked(self) -> Iterator[int]:
        """Lock the file that counts versions against other daemons, and yield its descriptor."""
        self._make_folder()
        with open(os.open(self.folder / _COUNTER, os.O_RDWR | os.O_CREAT, 0o600)) as counter:
            with ignoring(OSError):  # not every file system has locks
                fcntl.flock(counter, fcntl.LOCK_EX)
            yield counter.fileno()

    def _make_folder(self) -> None:
        for folder in self.folder.parent, self.folder:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    def _prune(self) -> None:
        total = 0
        for count, number in enumerate(reversed(self.numbers())):
            total += self._path(number).stat().st_size
            if count and (count >= MOST_VERSIONS or total > MOST_BYTES) and self._is_ours(number):
                self._path(number).unlink()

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

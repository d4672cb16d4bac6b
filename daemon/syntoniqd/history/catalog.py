"""Reading the history's versions by their files' present names, even after renames."""

from __future__ import annotations

import fcntl
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from syntoniq.text.source import UnreadableError, read_bytes
from syntoniqd.compiling.messages import Files
from syntoniqd.history.store import Entry, Rename, Store, UnreadableEntryError
from syntoniqd.log import ignoring, log_swallowed

RELATED, NEARLY_THE_SAME = 0.5, 0.8
"""The `likeness` at which two texts count as related, and as nearly the same."""

_GET_GENERATION = 0x80087601
"""The number of the Linux ioctl FS_IOC_GETVERSION, which reads an inode's generation."""


class Catalog:
    """Lists and reads the kept versions, following renames. All its methods read the disk."""

    def __init__(self, store: Store) -> None:
        self._store, self._renames = store, store.renames()
        self._kept: dict[int, Entry] = {}

    def entries(self) -> list[Entry]:
        """List every version, oldest first. An unreadable version has the reason as its summary."""
        self._renames = self._store.renames()
        self._kept = {n: self._kept.get(n) or self._entry(n) for n in self._store.numbers()}
        return [e._replace(score=self.name_now(e.score, e.number)) for e in self._kept.values()]

    def name_now(self, path: Path, number: int) -> Path:
        """The present path of the file that was at `path` when version `number` was stored."""
        for old, new, until in self._renames:
            if number <= until and path.is_relative_to(old):
                path = new / path.relative_to(old)
        return path

    def read(self, number: int) -> Files:
        """A version's files. Raises `UnreadableEntryError`."""
        return {self.name_now(p, number): data for p, data in self._store.read(number)[1].items()}

    def follow_renames(self, project: Path, newcomers: Files) -> None:
        """Find out which of the history's missing files were renamed, and record that in the store.

        A file counts as renamed if the project has the same inode under another name, or if one of
        the `newcomers` has nearly its text. Those are the files of a version about to be kept.
        """
        self.entries()
        last = {
            self.name_now(path, number): (number, identity)
            for number, entry in self._kept.items()
            for path, identity in entry.identities.items()
        }
        gone = [path for path in reversed(last) if not os.path.lexists(path)]
        suffixes = {path.suffix for path in gone}
        present = {identity_of(p): p for p in _files_in(project, suffixes)} if gone else {}
        newcomers = {path: data for path, data in newcomers.items() if path not in last}
        for path in gone:
            number, identity = last[path]
            with ignoring(UnreadableEntryError, UnreadableError, OSError):
                same = present.get(identity) if identity else None
                if not (same or newcomers):
                    continue
                text = self.read(number)[path]
                found = [same] if same and likeness(text, read_bytes(same)) >= RELATED else []
                found += (p for p in newcomers if likeness(text, newcomers[p]) >= NEARLY_THE_SAME)
                if found and not os.path.lexists(path):
                    newcomers.pop(found[0], None)
                    self._store.add_rename(Rename(path, found[0], number))
        self._renames = self._store.renames()

    def _entry(self, number: int) -> Entry:
        try:
            return self._store.read(number, with_files=False)[0]
        except UnreadableEntryError as error:
            return Entry(number, 0, Path(), str(error))


def identity_of(path: Path) -> str | None:
    """A file's inode and its generation, which a rename keeps and a copy lacks."""
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    except OSError:
        log_swallowed()
        return None
    try:
        generation = b""
        with ignoring(OSError):  # the inode of a deleted file is soon used again
            generation = fcntl.ioctl(descriptor, _GET_GENERATION, bytes(8))[:4]
        return f"{os.fstat(descriptor).st_ino}-{generation.hex()}"
    finally:
        os.close(descriptor)


def likeness(one: bytes, other: bytes) -> float:
    """How alike two texts are, from 0 to 1: the share of the longer that is in lines both have.

    Spaces are ignored.
    """
    lines = [Counter(b"".join(line.split()) for line in t.splitlines()) for t in (one, other)]
    shared, *sizes = (sum(map(len, each.elements())) for each in (lines[0] & lines[1], *lines))
    return shared / max(*sizes, 1)


def _files_in(project: Path, suffixes: set[str]) -> Iterator[Path]:
    for folder, subfolders, names in os.walk(project):
        subfolders[:] = (name for name in subfolders if not name.startswith("."))
        yield from (Path(folder, name) for name in names if os.path.splitext(name)[1] in suffixes)

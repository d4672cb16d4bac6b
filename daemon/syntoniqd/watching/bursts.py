"""Telling a score that is saved alone from several that a program changes at once."""

from __future__ import annotations

import asyncio
import os
import struct
from collections.abc import Callable
from pathlib import Path

from syntoniq.text.files import modified
from syntoniqd.files.network_folders import fresh_status
from syntoniqd.log import ignoring

_GAP_SECONDS = 0.15
"""Files that change within this many seconds of one another count as changed together.

It is longer than the watcher's own delay, so that the delay cannot split such a group.
"""
_TOGETHER_SECONDS = 0.5
_INDEX_ENTRY = struct.Struct(">II4xI16x20s")
"""Part of an entry of git's index: the mtime's seconds and nanoseconds, the inode and the blob."""


class Bursts:
    """Tells a score that is saved alone from scores that change together, as in a git checkout.

    Each added score goes to `on_alone` or to `on_among_others`.
    """

    def __init__(
        self,
        on_alone: Callable[[Path], None],
        on_among_others: Callable[[Path], None],
        on_end: Callable[[set[Path]], None],
    ) -> None:
        self._on_alone, self._on_among_others, self._on_end = on_alone, on_among_others, on_end
        self._held: dict[Path, None] = {}
        """The paths of the only file that has changed so far, held back in case others follow."""
        self._burst: set[Path] = set()
        self._several = False
        self._timer: asyncio.TimerHandle | None = None

    def add(self, path: Path) -> None:
        first = next(iter(self._held), None)
        self._several |= first is not None and os.path.realpath(first) != os.path.realpath(path)
        self._held[path] = None
        self._burst.add(path)
        if self._several:
            self._release(self._on_among_others)
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(_GAP_SECONDS, self._end)

    def _end(self) -> None:
        several, self._several = self._several or any(map(is_checked_out, self._held)), False
        self._release(self._on_among_others if several else self._on_alone)
        burst, self._burst = self._burst, set()
        if several:
            self._on_end(burst)

    def _release(self, to: Callable[[Path], None]) -> None:
        held, self._held = self._held, {}
        for path in held:
            to(path)


def is_checked_out(path: Path) -> bool:
    """Whether git has just written a file. A commit or `add` right after a save does not count."""
    for folder in path.parents:
        with ignoring(OSError, ValueError, struct.error):
            git = _followed(folder / ".git", "gitdir:")
            moved = any(_changed_with(path, git / head) for head in ("HEAD", "ORIG_HEAD"))
            if moved or _is_restored(path, git):
                return True
    return False


def _is_restored(path: Path, git: Path) -> bool:
    """Whether `git restore` wrote a file: the index has the new file, with an older blob."""
    if not _changed_with(path, git / "index"):
        return False
    index, file = (git / "index").read_bytes(), path.stat()
    written = struct.pack(">II", *divmod(file.st_mtime_ns, 10**9))
    common = _followed(git / "commondir") if (git / "commondir").exists() else git
    at = -1
    while (at := index.find(written, at + 1)) >= 0:
        *_, inode, blob = _INDEX_ENTRY.unpack_from(index, at)
        if inode == file.st_ino & 0xFFFFFFFF:
            loose = (common / "objects" / blob[:1].hex()).glob(f"{blob[1:].hex()}*")
            return all(modified(stored) < file.st_mtime_ns for stored in loose)
    return False


def _followed(path: Path, prefix: str = "") -> Path:
    """The folder that a git path stands for. In a worktree or submodule, a file names it."""
    return path.parent / path.read_text().removeprefix(prefix).strip() if path.is_file() else path


def _changed_with(path: Path, other: Path) -> bool:
    """Whether two files changed together, by their own times, since a server has its own clock."""
    with ignoring(OSError):
        return abs(path.stat().st_ctime - fresh_status(other).st_mtime) < _TOGETHER_SECONDS
    return False

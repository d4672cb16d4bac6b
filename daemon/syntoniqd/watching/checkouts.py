"""Telling a file that git has just written from one that was saved, without running git."""

import struct
from pathlib import Path

from syntoniq.text.files import modified
from syntoniqd.files.network_folders import fresh_status
from syntoniqd.log import ignoring

_TOGETHER_SECONDS = 0.5
_INDEX_ENTRY = struct.Struct(">II4xI16x20s")
"""Part of an entry of git's index: the mtime's seconds and nanoseconds, the inode and the blob."""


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

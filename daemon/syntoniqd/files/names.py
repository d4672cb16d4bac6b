"""Renaming files without ever replacing one."""

from __future__ import annotations

import ctypes
import errno
import itertools
import os
import sys
from pathlib import Path

_NAME_BYTES = 255
_CURRENT_FOLDER, _NO_REPLACE, _EXCHANGE = -100, 1, 2
"""The constants AT_FDCWD, RENAME_NOREPLACE and RENAME_EXCHANGE of Linux's renameat2 call."""


def set_aside(path: Path) -> Path:
    """Rename `take.wav` to `take-old1.wav`, or the next free name, which is returned."""
    rename_to_new(path, aside := unused_name(path, "old"))
    return aside


def unused_name(path: Path, word: str) -> Path:
    """A free name beside `path`, with the word and a number after its stem."""
    endings = (f"-{word}{number}{path.suffix}" for number in itertools.count(1))
    names = (cut_to(path.stem, _NAME_BYTES - len(os.fsencode(end))) + end for end in endings)
    return next(free for free in map(path.with_name, names) if not os.path.lexists(free))


def cut_to(name: str, size: int) -> str:
    """The longest start of a name that takes no more than `size` bytes."""
    while name and len(os.fsencode(name)) > size:
        name = name[:-1]
    return name


def rename_to_new(old: Path, new: Path) -> None:
    """Rename a file or a folder. Raises FileExistsError if the new name is taken."""
    if not _rename(old, new, _NO_REPLACE):
        if os.path.lexists(new):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(new))
        old.rename(new)


def exchange(one: Path, other: Path) -> bool:
    """Swap two files' names in one step. False where the system or the file system cannot."""
    return _rename(one, other, _EXCHANGE)


def _rename(old: Path, new: Path, flag: int) -> bool:
    call = sys.platform == "linux" and getattr(ctypes.CDLL(None, use_errno=True), "renameat2", None)
    if not call:
        return False
    if call(_CURRENT_FOLDER, os.fsencode(old), _CURRENT_FOLDER, os.fsencode(new), flag) == 0:
        return True
    if (number := ctypes.get_errno()) in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP):
        return False
    raise OSError(number, os.strerror(number), str(new))

"""Marks a recording as under way, so that no export, from any process, replaces it."""

import fcntl
import os
from pathlib import Path

from syntoniqd.log import ignoring


def create_locked(path: Path, flags: int) -> int:
    """Open and lock a file for writing. The lock lasts until the descriptor is closed."""
    file = os.open(path, os.O_WRONLY | os.O_CREAT | flags, 0o666)
    with ignoring(OSError):  # not every file system has locks
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    return file


def is_locked(path: Path) -> bool:
    if not os.path.isfile(path):
        return False
    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False

"""Telling whether a file has changed, and whether its editor has finished with it."""

import errno
import fcntl
import os
import signal
import sys
import time
from pathlib import Path

from syntoniq.text.files import modified
from syntoniqd.files.network_folders import fresh_status, network_type
from syntoniqd.log import ignoring

Signature = tuple[int, int, int] | None

_ABANDONED_SECONDS = 30


def is_file_name(name: str) -> bool:
    """Whether a file could have this name: it can be encoded, and has no NUL."""
    try:
        return b"\0" not in os.fsencode(name)
    except UnicodeError:
        return False


def signature(path: Path) -> Signature:
    """A file's inode, size and time of change, or None if it is not there."""
    try:
        status = fresh_status(path)
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_ctime_ns


def is_being_written(path: Path) -> bool:
    """Whether any process has the file open for writing. False where that cannot be known.

    Some programs never close a file, so one that has long been left alone counts as finished. Linux
    refuses a read lease on a file that is open for writing.
    """
    if sys.platform == "linux" and abs(time.time() - modified(path) / 1e9) < _ABANDONED_SECONDS:
        with ignoring(OSError, ValueError):
            descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
            try:
                take_lease(descriptor, fcntl.F_RDLCK)
            except BlockingIOError:
                return True
            finally:
                os.close(descriptor)
    return False


def take_lease(descriptor: int, kind: int) -> None:
    """Make other programs wait to open the file until this descriptor is closed. Linux only.

    Raises BlockingIOError if the file is in use, and another OSError if that cannot be known.
    """
    # Such a program sends us a signal. The usual one, SIGIO, would end this process.
    fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
    try:
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, kind)
    except BlockingIOError:
        # NFSv4 and SMB also refuse any lease that their server has not granted. FUSE asks nobody.
        system = network_type(Path(f"/proc/self/fd/{descriptor}"))
        if system and not system.startswith("fuse"):
            raise OSError(errno.ENOLCK, f"{system} does not tell who has a file open") from None
        raise

"""Making sure that only one daemon listens on a control socket."""

from __future__ import annotations

import contextlib
import fcntl
import os
import socket
from collections.abc import Iterator
from pathlib import Path

from syntoniqd.client import ControlError
from syntoniqd.log import ignoring


@contextlib.contextmanager
def listen_alone(path: Path, project: Path) -> Iterator[socket.socket]:
    """Listen on a socket of mode 0600, under a lock that keeps a second daemon out."""
    path = path.absolute()
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if path.parent.stat().st_uid not in (0, os.getuid()):
            raise ControlError(f"{path.parent} belongs to another user, so no socket is put there")
        lock = os.open(f"{path}.lock", os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
    except OSError as error:
        raise ControlError(f"cannot make the control socket {path}: {error.strerror}") from None
    with open(lock, "r+b", buffering=0) as holder, socket.socket(socket.AF_UNIX) as listener:
        try:
            fcntl.flock(holder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ControlError(
                f"another daemon is running: {os.fsdecode(holder.read(4096))}. "
                "'syntoniqd quit' ends it, and SYNTONIQD_SOCKET gives a second one its own socket"
            ) from None
        with ignoring(OSError):  # a full disk is no reason not to play
            holder.truncate(0)
            holder.write(os.fsencode(f"process {os.getpid()}, watching {project}"))
        _bind(listener, path)
        try:
            yield listener
        finally:
            path.unlink(missing_ok=True)


def _bind(listener: socket.socket, path: Path) -> None:
    if path.is_socket():
        with socket.socket(socket.AF_UNIX) as caller:
            caller.settimeout(1)
            if caller.connect_ex(str(path)) == 0:
                raise ControlError(f"another program is listening at {path}")
        path.unlink()
    elif path.is_file() and not path.stat().st_size:
        path.unlink()
    elif os.path.lexists(path):
        raise ControlError(f"{path} is in the way of the control socket, and is no socket")
    usual = os.umask(0o177)
    try:
        listener.bind(str(path))
        listener.listen(256)
    except OSError as error:
        cause = error.strerror or error
        raise ControlError(f"cannot make the control socket {path}: {cause}") from None
    finally:
        os.umask(usual)

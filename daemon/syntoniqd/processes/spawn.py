"""Asking the fork server for a process. It imports little, so that the server can start early."""

from __future__ import annotations

import os
import signal
import socket
import struct
import subprocess
import sys
from collections.abc import Sequence

from syntoniqd.log import VERBOSE, ignoring
from syntoniqd.processes.wire import pack

NUMBER = struct.Struct("!i")
"""The format of a child's id, and later its exit status, on its `control` socket."""

LINE_BYTES = 1 << 16
"""How many bytes can be sent to a child before the child reads any. macOS's default is 8 kB."""

_ANSWER_SECONDS = 15
_FOR_THE_DAEMON = (
    "syntoniqd.playback.process",
    "syntoniqd.engine.process",
    "syntoniqd.rendering.process",
    "syntoniqd.compiling.process",
    "syntoniqd.comparing.process",
    "syntoniqd.chord_reading.process",
    "syntoniqd.csound.preloaded",
)

_server: socket.socket | None = None
_preloaded: tuple[str, ...] = ()


def preload_for_daemon(*, verbose: bool) -> None:
    """Start the fork server. Call it early, so that it loads while the daemon itself does."""
    if verbose and _server is None:
        os.environ[VERBOSE] = str(os.dup(2))
    if _server is None:
        start_fork_server(*_FOR_THE_DAEMON)


def start_fork_server(*modules: str) -> None:
    """Start the fork server with these modules loaded, which its children then share."""
    global _preloaded
    _preloaded = modules
    ours, theirs = socket.socketpair()
    quiet = None if os.environ.get("SYNTONIQD_DEBUG") else subprocess.DEVNULL
    server = ["-m", "syntoniqd.processes.fork_server", str(theirs.fileno()), *modules]
    with theirs:
        # Its own session, so that Ctrl-C reaches the daemon alone, which fades out first.
        process = subprocess.Popen(
            [sys.executable, "-P", *server],
            pass_fds=[theirs.fileno(), *map(int, filter(None, [os.environ.get(VERBOSE)]))],
            stdin=subprocess.DEVNULL,
            stdout=quiet,
            stderr=quiet,
            start_new_session=True,
            env=_environment(),
        )
    process.returncode = 0  # it ends after we do, so nobody waits for it
    use_fork_server(ours)


def use_fork_server(server: socket.socket) -> None:
    global _server
    if _server:
        _server.close()
    _server = server


class Process:
    """A child process that runs `main(line, *descriptors)` from a folder's process.py.

    It does not outlive the process that made this object.
    """

    def __init__(self, folder: str, descriptors: Sequence[int] = ()) -> None:
        """Ask the fork server for the child. Raises OSError."""
        module = f"syntoniqd.{folder}.process"
        self.line, their_line = socket.socketpair()
        self._control, their_control = socket.socketpair()
        self._control.settimeout(_ANSWER_SECONDS)
        self._pid: int | None = None
        if self.line.getsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF) < 2 * LINE_BYTES:
            self.line.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2 * LINE_BYTES)
        with their_line, their_control:
            handed = [their_control.fileno(), their_line.fileno(), *descriptors]
            if not _ask(handed):
                start_fork_server(*_preloaded or [module])
                if not _ask(handed):
                    raise ConnectionError(0, "the fork server does not start")
        # Only now is there a reader for an environment that is larger than the socket holds.
        self.line.settimeout(_ANSWER_SECONDS)
        self.line.sendall(pack((module, _environment(), working_folder())))
        self.line.settimeout(None)

    def pid(self) -> int | None:
        """The child's id, once it has been forked. None if it never will be."""
        self._pid = self._pid or self._number()
        return self._pid

    def kill(self) -> None:
        with ignoring(OSError):
            self._control.shutdown(socket.SHUT_WR)

    def wait(self) -> str:
        """Wait for the child to end, and say how it did, as in "was killed"."""
        status = self._number() if self.pid() else 1
        if status in (None, -signal.SIGKILL, -signal.SIGTERM):
            return "was killed"
        assert status is not None
        return f"crashed ({signal.strsignal(-status) if status < 0 else f'status {status}'})"

    def close(self) -> None:
        """Close the child's sockets, which kills it too."""
        self.line.close()
        self._control.close()

    def _number(self) -> int | None:
        with ignoring(OSError, struct.error):
            return int(NUMBER.unpack(self._control.recv(NUMBER.size))[0])
        return None


def _ask(descriptors: list[int]) -> bool:
    if _server:
        with ignoring(ConnectionError):
            socket.send_fds(_server, [b"."], [_server.fileno(), *descriptors])
            return True
    return False


def working_folder() -> str:
    with ignoring(OSError):  # it has been deleted
        return os.getcwd()
    return "/"


def _environment() -> dict[str, str]:
    """A child's environment: ours without systemd's variables, and with numpy on one thread."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("NOTIFY_", "WATCHDOG_"))}
    return kept | {"OPENBLAS_NUM_THREADS": "1"}

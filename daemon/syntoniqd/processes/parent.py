"""A child process's connection to the daemon."""

import contextlib
import os
import queue
import socket
import threading
import time
from typing import Any

from syntoniqd.log import ignoring
from syntoniqd.processes.wire import HEARTBEAT, pack, receive


class Parent:
    """A child's connection to the daemon. Threads do the I/O, so the daemon cannot stall it."""

    def __init__(self, line: socket.socket) -> None:
        self._socket = line
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outbox: queue.Queue[object] = queue.Queue()
        self._last_beat = self._beating_until = 0.0
        for job in (self._read, self._write):
            threading.Thread(target=job, daemon=True).start()

    def receive(self, timeout: float | None = None) -> Any:
        """The next message, or None if none comes in time."""
        try:
            return self._inbox.get(timeout=timeout)
        except queue.Empty:
            return None

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def beat(self) -> None:
        """Send the daemon a heartbeat, to show that we are not hung.

        Call it at least a few times a second.
        """
        if time.monotonic() - self._last_beat > 0.19:
            self._last_beat = time.monotonic()
            self.send(HEARTBEAT)

    def keep_beating(self, seconds: float) -> None:
        """Keep the heartbeat going for a while, through work that cannot call `beat`."""
        self._beating_until = time.monotonic() + seconds

    def flush(self) -> None:
        self._outbox.join()

    def _read(self) -> None:
        with ignoring(OSError, EOFError):
            while True:
                self._inbox.put(receive(self._socket))
        os._exit(0)

    def _write(self) -> None:
        with ignoring(OSError):
            while True:
                with contextlib.suppress(queue.Empty):
                    self._socket.sendall(pack(self._outbox.get(timeout=0.2)))
                    self._outbox.task_done()
                if time.monotonic() < self._beating_until:
                    self.beat()
        os._exit(0)

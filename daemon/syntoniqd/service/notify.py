"""Telling systemd that the daemon is ready, alive or stopping, as sd_notify(3) describes."""

from __future__ import annotations

import os
import socket

from syntoniq.text.excerpt import printable
from syntoniqd.log import ignoring, log_swallowed

_LONGEST_STATUS = 500
"""The most characters in a status, since systemd drops a datagram of over 4096 bytes."""


class Notifier:
    """Sends systemd the daemon's state. It does nothing outside systemd, and never raises or waits.

    Make it before any child starts: it takes systemd's variables out of the environment.
    """

    def __init__(self) -> None:
        address = os.environ.pop("NOTIFY_SOCKET", "")
        microseconds = os.environ.pop("WATCHDOG_USEC", "")
        watched = os.environ.pop("WATCHDOG_PID", str(os.getpid()))
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._ready_is_owed = False
        self.watchdog_interval: float | None = None
        """The seconds between calls of `watchdog`; None if nobody expects any."""
        with ignoring(ValueError, OverflowError):
            if address and int(microseconds) > 0 and int(watched) == os.getpid():
                self.watchdog_interval = int(microseconds) / 2e6

    def ready(self) -> None:
        self._ready_is_owed = not self._send("READY=1")

    def status(self, text: str) -> None:
        self._send(f"STATUS={printable(text[:_LONGEST_STATUS])}")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def watchdog(self) -> None:
        if self._ready_is_owed:  # systemd's queue was full
            self.ready()
        self._send("WATCHDOG=1")

    def _send(self, message: str) -> bool:
        if not self._address.startswith(("/", "\0")):
            return False
        try:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
                line.setblocking(False)
                line.sendto(message.encode(), self._address)
        except OSError:
            log_swallowed()
            return False
        return True

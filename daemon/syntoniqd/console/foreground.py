"""Reading single keys from the terminal, only while the daemon is its foreground job."""

from __future__ import annotations

import asyncio
import os
import signal
import termios
import tty
from collections.abc import Callable
from typing import Any

from syntoniqd.log import ignoring

_CHECK_SECONDS = 0.3
"""The seconds between checks of whether the daemon is the terminal's foreground job.

Polling is needed because `fg` sends no signal to a job that is already running.
"""


class Foreground:
    def __init__(self, on_typed: Callable[[str], None]) -> None:
        self._on_typed = on_typed
        self._loop = asyncio.get_running_loop()
        self._modes: list[Any] | None = None
        # Touching the terminal from the background should fail, not stop the daemon.
        for number in (signal.SIGTTIN, signal.SIGTTOU):
            signal.signal(number, signal.SIG_IGN)
        self._check()

    @property
    def taken(self) -> bool:
        return self._modes is not None

    def leave(self) -> None:
        """Stop reading keys and restore the terminal's modes, until next in the foreground."""
        if self._modes is not None:
            self._loop.remove_reader(0)
            if _in_foreground():
                with ignoring(termios.error):
                    termios.tcsetattr(0, termios.TCSANOW, self._modes)
            self._modes = None

    def close(self) -> None:
        self._timer.cancel()
        self.leave()

    def _check(self) -> None:
        self._timer = self._loop.call_later(_CHECK_SECONDS, self._check)
        if not _in_foreground():
            self.leave()
        elif self._modes is None:
            with ignoring(termios.error):
                self._modes = termios.tcgetattr(0)
                tty.setcbreak(0)
                self._loop.add_reader(0, self._read)

    def _read(self) -> None:
        typed = b""
        with ignoring(OSError):
            typed = os.read(0, 64)
        if typed:
            self._on_typed(typed.decode(errors="ignore"))
        else:
            self.leave()


def _in_foreground() -> bool:
    with ignoring(OSError):
        return os.tcgetpgrp(0) == os.getpgrp()
    return False

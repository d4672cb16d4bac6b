"""The side of whoever uses a renderer's process."""

from __future__ import annotations

import contextlib
import threading
from typing import Any

import psutil

from syntoniqd.processes.spawn import Process
from syntoniqd.processes.wire import has_message, pack, receive
from syntoniqd.rendering import messages

_FITS_THE_SOCKET = 1 << 16
_MESSAGE_SECONDS = 2


class RendererLink:
    """No call waits for the renderer, except `answer` for as long as it is told to."""

    def __init__(self, load: messages.Load) -> None:
        self._process: Process | None = None
        try:
            self._process = Process("rendering")
        except OSError as error:
            self._lost = messages.Lost(f"could not be started ({error.strerror})", False)
        else:
            self._process.line.settimeout(_MESSAGE_SECONDS)
            self.ask(load)

    def ask(self, request: messages.Load | messages.Render | messages.Try) -> None:
        if len(data := pack(request)) < _FITS_THE_SOCKET:
            self._send(data)
        else:
            threading.Thread(target=self._send, args=[data], daemon=True).start()

    def answer(self, seconds: float) -> Any:
        """None if there is none yet."""
        if self._process is None:
            return self._lost
        if not has_message(self._process.line, seconds):
            return None
        try:
            return receive(self._process.line)
        except (EOFError, OSError):
            self._process.kill()
            cause = self._process.wait()
            return self._end(messages.Lost(cause, cause.startswith("crashed")))

    def give_up(self) -> messages.Lost:
        """For one that does not answer. It may be the machine that is holding it up."""
        spinning = False
        if self._process and (pid := self._process.pid()):
            with contextlib.suppress(psutil.Error):
                spinning = psutil.Process(pid).status() == psutil.STATUS_RUNNING
        cause = "is caught in an endless loop" if spinning else "stopped responding"
        return self._end(messages.Lost(cause, spinning))

    def close(self) -> None:
        self._end(messages.Lost("was closed", False))

    def _end(self, lost: messages.Lost) -> messages.Lost:
        if self._process:
            self._process.close()
        self._process, self._lost = None, lost
        return lost

    def _send(self, data: bytes) -> None:
        if process := self._process:
            with contextlib.suppress(OSError):  # `answer` finds out
                process.line.sendall(data)

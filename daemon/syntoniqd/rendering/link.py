"""Starting a renderer's process and talking to it, for the engine, a trial or an export."""

from __future__ import annotations

import math
import threading
import time
from typing import Any

import psutil

from syntoniq.text import limits
from syntoniqd.log import ignoring, log_swallowed
from syntoniqd.processes.spawn import LINE_BYTES, Process
from syntoniqd.processes.wire import has_message, pack, receive
from syntoniqd.rendering import messages

_MESSAGE_SECONDS = 2
_LOOK_SECONDS = 0.5
_WORK_SECONDS = {messages.Load: 10, messages.Try: 3}
"""The most seconds that a template may compute without reading a file, for each request.

A template that takes longer is taken to be in an endless loop.
"""
_ENDLESS = messages.Lost("is caught in an endless loop", True)
_SILENT = messages.Lost("stopped responding", False)


class RendererLink:
    """Starts a renderer's process and talks to it. Only `answer` and `loaded` wait for it."""

    def __init__(self, load: messages.Load) -> None:
        self._process: Process | None = None
        self._may_loop = not load.orchestra.is_built_in
        self._asked_at = self._looked_at = self._work_seconds = 0.0
        self._read, self._used_by_then = -1, 0.0
        """The bytes that the renderer has read, and its processor time when that last changed."""
        try:
            self._process = Process("rendering")
        except OSError as error:
            self._lost = messages.Lost(f"could not be started ({error.strerror})", False)
        else:
            self._process.line.settimeout(_MESSAGE_SECONDS)
            self.ask(load)

    def ask(self, request: messages.Load | messages.Render | messages.Try) -> None:
        if not isinstance(request, messages.Render):
            self._asked_at = self._looked_at = time.monotonic()
            self._work_seconds, self._read = _WORK_SECONDS[type(request)], -1
        if len(data := pack(request)) < LINE_BYTES:
            self._send(data)
        else:
            threading.Thread(target=self._send, args=[data], daemon=True).start()

    def answer(self, seconds: float) -> Any:
        """The renderer's next answer, or None if none comes within `seconds`."""
        if self._process is None:
            return self._lost
        if not has_message(self._process.line, seconds):
            return None
        try:
            return receive(self._process.line)
        except (EOFError, OSError):
            log_swallowed()
            self._process.kill()
            cause = self._process.wait()
            return self._end(messages.Lost(cause, cause.startswith("crashed")))

    def loaded(self, seconds: float = math.inf) -> Any:
        """Wait up to `seconds` for the answer to `Load` or `Try`, and return it, or None.

        Loading may read large files. The answer is `Lost` once the renderer is stuck, or has passed
        the limit on loading time.
        """
        end = time.monotonic() + seconds
        while not (answer := self.answer(min(end - time.monotonic(), _LOOK_SECONDS))):
            if (now := time.monotonic()) >= self._looked_at + _LOOK_SECONDS:
                self._looked_at = now
                if lost := self._why_stuck(now - self._asked_at):
                    return self._end(lost)
            if now >= end:
                break
        return answer

    def give_up(self) -> messages.Lost | None:
        """End a renderer that is late with its samples, and return why it was lost.

        A renderer that is busy with only built-in instruments is spared, and None is returned:
        those have no endless loop, so it is only slow.
        """
        busy = False
        with ignoring(psutil.Error):
            busy = self._watched().status() == psutil.STATUS_RUNNING
        return None if busy and not self._may_loop else self._end(_ENDLESS if busy else _SILENT)

    def close(self) -> None:
        self._end(messages.Lost("was closed", False))

    def _why_stuck(self, waited: float) -> messages.Lost | None:
        if waited > limits.LOADING_SECONDS:
            return messages.Lost(f"takes more than {limits.LOADING_SECONDS} s to load", True)
        with ignoring(psutil.Error):
            process = self._watched()
            used, read = sum(process.cpu_times()[:2]), _bytes_read(process)
            if read != self._read:
                self._read, self._used_by_then = read, used
            if self._may_loop and used - self._used_by_then > self._work_seconds:
                return _ENDLESS
            if self._may_loop and process.memory_percent() > 50:  # as a loop that loads will
                return messages.Lost("fills more than half of the memory as it loads", True)
            if waited > self._work_seconds and process.status() == psutil.STATUS_STOPPED:
                return _SILENT
        return None

    def _watched(self) -> psutil.Process:
        if not (self._process and (pid := self._process.pid())):
            raise psutil.NoSuchProcess(0)
        return psutil.Process(pid)

    def _end(self, lost: messages.Lost) -> messages.Lost:
        if self._process:
            self._process.close()
        self._process, self._lost = None, lost
        return lost

    def _send(self, data: bytes) -> None:
        if process := self._process:
            with ignoring(OSError):  # `answer` finds out
                process.line.sendall(data)


def _bytes_read(process: psutil.Process) -> int:
    """The bytes that a process has read. Only Linux counts them; elsewhere its memory stands in."""
    return int(process.io_counters().read_chars if psutil.LINUX else process.memory_info().rss)

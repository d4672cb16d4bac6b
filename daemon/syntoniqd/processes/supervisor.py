"""Keeping a child process alive."""

import asyncio
import contextlib
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import psutil

from syntoniqd.log import ignoring, log
from syntoniqd.processes.spawn import Process
from syntoniqd.processes.wire import HEADER, HEARTBEAT, Quit, pack

_CHECK_SECONDS = 0.25
_STARTUP_SECONDS = 15


class Supervisor:
    """Runs a folder's `process.main`, and runs it again whenever it dies or its heartbeat stops.

    `on_start` is called for each new process, to send it all that it needs to know.
    `on_loss` is told why one ended, unless `restart` or `stop` ended it. A child that
    `may_be_busy` is not taken for hung while it uses the processor.
    """

    def __init__(
        self,
        folder: str,
        *,
        on_start: Callable[[], None],
        on_message: Callable[[Any], None],
        on_loss: Callable[[str], None],
        patience: float = 0.75,
        may_be_busy: bool = False,
        descriptors: Sequence[int] = (),
    ) -> None:
        self.pid: int | None = None
        self._folder, self._descriptors = folder, descriptors
        self._on_start, self._on_message, self._on_loss = on_start, on_message, on_loss
        self._patience, self._may_be_busy = patience, may_be_busy
        self._process: Process | None = None
        self._writer: asyncio.StreamWriter | None = None
        self._supervisor: asyncio.Task[None] | None = None
        self._checks_left = 0
        self._hung = self._restarting = self._stopping = False

    def start(self) -> None:
        self._supervisor = asyncio.create_task(self._keep_alive())

    def send(self, message: object) -> None:
        """Send the child a message, or drop the message if no child is running.

        `on_start` sends the next child all that it needs to know.
        """
        if self._writer and not self._writer.is_closing():
            self._writer.write(pack(message))

    def restart(self) -> None:
        self._restarting = True
        self._kill()

    async def stop(self, grace: float = 2.0) -> None:
        """Ask the child to quit, and kill it if it has not after `grace` seconds."""
        self._stopping = True
        if self._supervisor:
            if grace and self._process:
                self.send(Quit())
                await asyncio.wait([self._supervisor], timeout=grace)
            self._supervisor.cancel()
            await asyncio.wait([self._supervisor])

    async def _keep_alive(self) -> None:
        quick_deaths = 0
        while not self._stopping:
            began = time.monotonic()
            try:
                cause = await self._run_once()
            except OSError as error:
                cause = f"could not be started ({error.strerror})"
            if self._stopping or self._restarting:
                log(f"the {self._folder} process has ended, as it was told to")
                continue
            with self._reporting_faults():
                self._on_loss(cause)
            # Only a process that cannot even start waits: one that is killed comes back at once.
            failed_to_start = time.monotonic() - began < 2 and not cause.startswith("was killed")
            quick_deaths = quick_deaths + 1 if failed_to_start else 0
            await asyncio.sleep(min(max(0, quick_deaths - 3) ** 2, 30))

    async def _run_once(self) -> str:
        self._hung = self._restarting = False
        self._process = process = Process(self._folder, self._descriptors)
        watchdog = asyncio.create_task(self._watch_heartbeat())
        forked = asyncio.create_task(asyncio.to_thread(process.pid))
        try:
            self.pid = await asyncio.shield(forked)
            log(f"the {self._folder} process is {self.pid}")
            line = process.line.dup()
            reader, self._writer = await asyncio.open_unix_connection(sock=line, limit=1 << 24)
            with self._reporting_faults():
                self._on_start()
            await self._listen(reader)
        finally:
            watchdog.cancel()
            process.kill()
            if self._writer:
                self._writer.transport.abort()
            self._process = self._writer = self.pid = None
            with contextlib.closing(process):
                await forked
                cause = await asyncio.to_thread(process.wait)
        return "stopped responding" if self._hung else cause

    async def _listen(self, reader: asyncio.StreamReader) -> None:
        with ignoring(asyncio.IncompleteReadError, ConnectionError):
            while True:
                (size,) = HEADER.unpack(await reader.readexactly(HEADER.size))
                data = await reader.readexactly(size)
                with self._reporting_faults():
                    if (message := pickle.loads(data)) is HEARTBEAT:
                        self._checks_left = round(self._patience / _CHECK_SECONDS) + 1
                    elif not self._restarting:
                        self._on_message(message)

    @contextlib.contextmanager
    def _reporting_faults(self) -> Iterator[None]:
        """Report a fault in a callback, and go on supervising."""
        try:
            yield
        except Exception as error:
            context = {"message": self._folder, "exception": error}
            asyncio.get_running_loop().call_exception_handler(context)

    async def _watch_heartbeat(self) -> None:
        # Counting checks, not seconds, spares the child when it is the daemon that stalled.
        self._checks_left = round(_STARTUP_SECONDS / _CHECK_SECONDS)
        used = 0.0
        while self._checks_left > 0:
            await asyncio.sleep(_CHECK_SECONDS)
            self._checks_left -= 1
            if self._may_be_busy and self.pid and self._checks_left < 2:
                with ignoring(psutil.Error):
                    before, used = used, sum(psutil.Process(self.pid).cpu_times()[:2])
                    self._checks_left += used > before
        self._hung = True
        self._kill()

    def _kill(self) -> None:
        if self._process:
            self._process.kill()

"""The daemon's side of the compiler: which file is compiled next."""

from __future__ import annotations

import asyncio
from collections.abc import Callable

import psutil

from syntoniq.text import limits
from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.compiling.messages import CompileRequest, CompileResult
from syntoniqd.log import ignoring
from syntoniqd.processes.supervisor import Supervisor

_RETRY_SECONDS = 0.05
_YIELD_SECONDS = 1.5
"""The most seconds that a save waits for an outdated or background compile, which is then ended."""


async def compile_apart(request: CompileRequest, warn: Callable[[str], None]) -> CompileResult:
    """Compile in a separate process, which neither delays a save's compile nor counts as one."""
    answer: asyncio.Future[CompileResult] = asyncio.get_running_loop().create_future()
    link = CompilerLink(lambda _, result: answer.set_result(result), warn)
    link.process.start()
    link.compile(request)
    try:
        return await answer
    finally:
        await link.stop()


class CompilerLink:
    """Queues compiles. Saves go before background checks, and a newer save replaces an older."""

    def __init__(
        self,
        on_result: Callable[[CompileRequest, CompileResult], None],
        warn: Callable[[str], None],
    ) -> None:
        self._on_result, self._warn = on_result, warn
        self._urgent: dict[object, CompileRequest] = {}
        self._background: dict[object, CompileRequest] = {}
        self._running: CompileRequest | None = None
        self._running_urgent = self._ready = False
        self._fatal: CompileRequest | None = None
        self._used_before = 0.0
        self._timers: list[asyncio.TimerHandle] = []
        self.process = Supervisor(
            "compiling",
            on_start=self._started,
            on_message=self._finished,
            on_loss=self._lost,
            may_be_busy=True,
        )

    async def stop(self) -> None:
        await self.process.stop(grace=0)

    def compile(self, request: CompileRequest, *, urgent: bool = True) -> None:
        if urgent or request.job in self._urgent:
            self._background.pop(request.job, None)
            self._urgent.pop(request.job, None)
            self._urgent[request.job] = request
        else:
            self._background[request.job] = request
        running = self._running
        if urgent and running and (running.job == request.job or not self._running_urgent):
            self._after(_YIELD_SECONDS, self._give_way)
        self._next()

    def _next(self) -> None:
        queue = self._urgent or self._background
        if self._ready and queue and not self._running:
            self._running, self._running_urgent = (
                queue.pop(next(iter(queue))),
                queue is self._urgent,
            )
            self.process.send(self._running)
            self._used_before = self._used()
            self._after(limits.COMPILE_SECONDS, lambda: self._check_time(limits.COMPILE_SECONDS))

    def _started(self) -> None:
        self._ready = True
        self._next()

    def _finished(self, result: CompileResult) -> None:
        request, urgent = self._take_running(), self._running_urgent
        try:
            if request and request.job not in self._urgent:
                if result.unsettled:
                    loop = asyncio.get_running_loop()
                    loop.call_later(_RETRY_SECONDS, lambda: self.compile(request, urgent=urgent))
                else:
                    self._on_result(request, result)
        finally:
            self._next()

    def _lost(self, cause: str) -> None:
        self._ready = False
        self._warn(f"the compiler {cause}; starting it again")
        if self._running and self._running is self._fatal:
            self._refuse("internal", f"the compiler {cause} twice while compiling this file")
        else:
            self._fatal = self._running
            self._put_back()

    def _check_time(self, waited: float) -> None:
        """End the running compile if it is past its time limit, or else check again in a second.

        Time spent waiting for sounds to load has a separate allowance.
        """
        used, most = self._used() - self._used_before, limits.COMPILE_SECONDS
        if used < most and waited < most + limits.LOADING_SECONDS:
            self._after(1, lambda: self._check_time(waited + 1))
        else:
            self._restart()
            self._refuse("limit", f"compiling took more than {most} s")

    def _used(self) -> float:
        """The processor time, in seconds, that the compiler's process has used."""
        with ignoring(psutil.Error):
            if self.process.pid:
                return float(sum(psutil.Process(self.process.pid).cpu_times()[:2]))
        return 0

    def _give_way(self) -> None:
        self._restart()
        self._put_back()

    def _restart(self) -> None:
        self._ready = False
        self.process.restart()

    def _refuse(self, code: str, message: str) -> None:
        if request := self._running:
            problem = Diagnostic.of_file(request.path, code, message)
            self._finished(
                CompileResult(
                    request.path, diagnostics=(problem,), dependencies=request.dependencies
                )
            )

    def _put_back(self) -> None:
        if (request := self._take_running()) and request.job not in self._urgent:
            self.compile(request, urgent=self._running_urgent)

    def _take_running(self) -> CompileRequest | None:
        while self._timers:
            self._timers.pop().cancel()
        request, self._running = self._running, None
        return request

    def _after(self, seconds: float, action: Callable[[], None]) -> None:
        self._timers.append(asyncio.get_running_loop().call_later(seconds, action))

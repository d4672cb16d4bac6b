"""The daemon's side of the exporter, which keeps the files of `export:` up to date."""

from __future__ import annotations

import asyncio
from collections.abc import Callable

from syntoniqd.exporting.messages import ExportRequest, ExportResult
from syntoniqd.processes.supervisor import Supervisor
from syntoniqd.processes.wire import Quit

_SETTLE_SECONDS = 0.2
"""The wait before an export, so that a burst of saves ends and the engine gets the save first."""
_PATIENCE = 60


class ExportLink:
    def __init__(self, on_result: Callable[[ExportResult], None]) -> None:
        self._on_result = on_result
        self._waiting: list[ExportRequest] = []
        self._running: ExportRequest | None = None
        self._over = asyncio.Event()
        self._worker: asyncio.Task[None] | None = None
        self._stopped = False

    def refresh(self, request: ExportRequest) -> None:
        """Start this export, in place of any older one of the same score or to the same files."""
        if self._stopped:
            return
        self._waiting = [*(old for old in self._waiting if not request.supersedes(old)), request]
        if self._running and request.supersedes(self._running):
            self._over.set()
        if self._worker is None or self._worker.done():
            self._worker = asyncio.create_task(self._work())

    async def stop(self) -> None:
        """Cancel the unfinished exports. Their output files keep their previous content."""
        self._stopped = True
        self._waiting.clear()
        self._over.set()
        if self._worker:
            await self._worker

    async def _work(self) -> None:
        while self._waiting:
            await asyncio.sleep(_SETTLE_SECONDS)
            if self._waiting:
                self._running = self._waiting.pop(0)
                await self._run(self._running)
                self._running = None

    async def _run(self, request: ExportRequest) -> None:
        over = self._over = asyncio.Event()

        def begin() -> None:
            child.send(Quit() if over.is_set() else request)

        def hear(result: ExportResult) -> None:
            if result.is_last:
                over.set()
            self._on_result(result)

        def lose(cause: str) -> None:
            if not over.is_set():
                over.set()
                problem = f"{request.score} was not exported: the exporter {cause}"
                self._on_result(ExportResult(problems=[problem]))

        child = Supervisor(
            "exporting",
            on_start=begin,
            on_message=hear,
            on_loss=lose,
            patience=_PATIENCE,
            may_be_busy=True,
        )
        child.start()
        try:
            await over.wait()
        finally:
            await child.stop()

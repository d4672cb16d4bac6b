"""Keeps the outputs that the `export:` setting names up to date, in the background."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterable
from pathlib import Path

from syntoniq.text.source import UnreadableError, read_bytes
from syntoniqd.exporting.job import GIVE_UP, Job, Outcome
from syntoniqd.processes.child import Child
from syntoniqd.settings.schema import ExportSettings

_SETTLE_SECONDS = 0.2
"""Lets a burst of saves end, and the save that asked for the export reach the engine first."""
_PATIENCE = 60


class Exports:
    """`on_done` is told which files changed, if any did; `on_problem` gets one line for each."""

    def __init__(
        self, on_done: Callable[[list[Path]], None], on_problem: Callable[[str], None]
    ) -> None:
        self._on_done, self._on_problem = on_done, on_problem
        self._waiting: list[Job] = []
        self._running: Job | None = None
        self._over = asyncio.Event()
        self._worker: asyncio.Task[None] | None = None
        self._stopped = False

    def refresh(self, score: Path, settings: ExportSettings, spared: Iterable[Path] = ()) -> None:
        """Export the score as it is now, in place of any older export to the same files."""
        outputs = {
            name: Path(str(path).replace("{name}", score.stem))
            for name, path in vars(settings).items()
            if path
        }
        if not outputs or self._stopped:
            return
        try:
            # Read now, so that a broken save that follows cannot cost this one its export.
            job = Job(score, read_bytes(score), outputs, tuple(spared))
        except UnreadableError as error:
            self._on_problem(f"{score} was not exported: {error}")
            return
        self._waiting = [*(old for old in self._waiting if not job.supersedes(old)), job]
        if self._running and job.supersedes(self._running):
            self._over.set()
        if self._worker is None or self._worker.done():
            self._worker = asyncio.create_task(self._work())

    async def stop(self) -> None:
        """Abandon what is unfinished. Each output stays as it last was."""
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

    async def _run(self, job: Job) -> None:
        over = self._over = asyncio.Event()

        def begin() -> None:
            child.send(GIVE_UP if over.is_set() else job)

        def hear(outcome: Outcome) -> None:
            if outcome.is_last:
                over.set()
            if outcome.written:
                self._on_done(outcome.written)
            for problem in outcome.problems:
                self._on_problem(problem)

        def lose(cause: str) -> None:
            if not over.is_set():
                over.set()
                self._on_problem(f"{job.score} was not exported: the exporter {cause}")

        child = Child(
            "syntoniqd.exporting.worker",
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
            await child.stop(GIVE_UP)

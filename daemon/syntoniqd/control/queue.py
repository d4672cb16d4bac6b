"""The queue that runs in order the commands of one browser tab, or of the pedals and keys."""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Callable, Coroutine
from typing import Any, NamedTuple

from syntoniqd.client import ControlError, Json
from syntoniqd.commands.table import COMMANDS
from syntoniqd.control.commands import Commands

_MOST_WAITING = 32


class _Asked(NamedTuple):
    name: str
    arguments: Json
    on_result: Callable[[Any], None]
    on_refusal: Callable[[ControlError], None]


class CommandQueue:
    """Runs commands one at a time in order, since a command can depend on the one before it.

    A command that silences the music skips the queue, and cancels queued commands that start sound.
    """

    def __init__(self, commands: Commands) -> None:
        self._commands = commands
        self._waiting: deque[_Asked] = deque()
        self._worker: asyncio.Task[None] | None = None
        self._tasks: set[asyncio.Task[None]] = set()

    def add(
        self,
        name: str,
        arguments: Json,
        on_refusal: Callable[[ControlError], None],
        on_result: Callable[[Any], None] = lambda _: None,
    ) -> None:
        asked = _Asked(name, arguments, on_result, on_refusal)
        if self._commands.silences(name, arguments):
            for overtaken in [a for a in self._waiting if COMMANDS[a.name].sound == "starts"]:
                self._waiting.remove(overtaken)
                overtaken.on_refusal(ControlError(f"'{overtaken.name}' was cancelled by '{name}'"))
            self._start(self._run(asked))
        elif len(self._waiting) >= _MOST_WAITING:
            on_refusal(ControlError("too many commands at once"))
        else:
            self._waiting.append(asked)
            if self._worker is None or self._worker.done():
                self._worker = self._start(self._work())

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()

    def _start(self, work: Coroutine[None, None, None]) -> asyncio.Task[None]:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)
        return task

    async def _work(self) -> None:
        while self._waiting:
            if gone_ahead := [task for task in self._tasks - {self._worker} if not task.done()]:
                await asyncio.wait(gone_ahead)
            else:
                await self._run(self._waiting.popleft())

    async def _run(self, asked: _Asked) -> None:
        try:
            result = await self._commands.run(asked.name, asked.arguments)
        except ControlError as error:
            asked.on_refusal(error)
        else:
            asked.on_result(result)

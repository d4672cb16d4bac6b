"""Keeps each open document compiled, in the background, so that the server always answers."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.lsp.analysis import Analysis, OpenFiles, analyse
from syntoniqd.lsp.positions import Buffer

_Result = TypeVar("_Result")


async def in_background(work: Callable[[], _Result]) -> _Result:
    """Run `work` on a daemon thread. A pool would keep the process alive until it was done."""
    future: Future[_Result] = Future()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(future)


class Document:
    """An open document. It compiles one version at a time, always the latest."""

    def __init__(
        self, buffer: Buffer, files: OpenFiles, publish: Callable[[Analysis], None]
    ) -> None:
        self.buffer = buffer
        self.last: Analysis | None = None
        """The latest analysis to finish, which may be of an earlier version."""
        self._files, self._publish = files, publish
        self._stale = False
        self._compiling = asyncio.ensure_future(self._compile())

    def update(self, buffer: Buffer) -> None:
        self.buffer, self._stale = buffer, True
        if self._compiling.done():
            self._compiling = asyncio.ensure_future(self._compile())

    def close(self) -> None:
        self._compiling.cancel()

    async def analysis(self) -> Analysis:
        """Wait for the analysis of the text as it is now."""
        return await asyncio.shield(self._compiling)

    async def _compile(self) -> Analysis:
        while True:
            self._stale = False
            self.last = await in_background(self._analyse)
            if not self._stale:
                self._publish(self.last)
                return self.last

    def _analyse(self) -> Analysis:
        buffer = self.buffer
        try:
            return analyse(buffer, self._files)
        except Exception as error:
            fault = Diagnostic.of_file(buffer.source.path, "internal", f"internal error: {error!r}")
            return Analysis(buffer, [fault], compiles=False)

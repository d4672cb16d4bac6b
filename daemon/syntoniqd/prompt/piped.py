"""Lines from a pipe or a file, each as it arrives."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import AsyncIterator

from syntoniqd.log import ignoring
from syntoniqd.prompt.language import LONGEST_LINE


async def piped_lines() -> AsyncIterator[str]:
    """Yield the lines of standard input. An overlong one is cut to one character over the limit."""
    loop = asyncio.get_running_loop()
    lines: asyncio.Queue[str | None] = asyncio.Queue()
    wanted = threading.Semaphore()

    def read() -> None:
        with ignoring(RuntimeError):  # the loop has closed
            with (
                ignoring(OSError),
                open(0, encoding="utf-8-sig", errors="replace", closefd=False) as stream,
            ):
                while wanted.acquire() and (line := stream.readline(LONGEST_LINE + 1)):
                    loop.call_soon_threadsafe(lines.put_nowait, line.removesuffix("\n"))
                    while line and not line.endswith("\n"):
                        line = stream.readline(LONGEST_LINE)
            loop.call_soon_threadsafe(lines.put_nowait, None)

    # Not one of asyncio's threads, for which Ctrl-C would have to wait.
    threading.Thread(target=read, daemon=True).start()
    while (line := await lines.get()) is not None:
        yield line
        wanted.release()

"""The log of `watch --verbose`: what the daemon decides, and each error that it swallows."""

from __future__ import annotations

import contextlib
import os
import sys
import time
from types import TracebackType

VERBOSE = "SYNTONIQD_VERBOSE"
"""The variable that holds the log's descriptor, in the daemon and in each of its children."""

_MOST_REMEMBERED = 10_000
_said: set[tuple[str, int, str]] = set()


def log(text: str) -> None:
    if os.environ.get(VERBOSE):
        now = time.time()
        clock = f"{time.strftime('%T', time.localtime(now))}.{int(now % 1 * 1000):03}"
        line = "".join(c if c.isprintable() else "\ufffd" for c in text[:1000])
        with contextlib.suppress(OSError, ValueError):
            os.write(int(os.environ[VERBOSE]), f"{clock} [{os.getpid()}] {line}\n".encode())


def log_swallowed() -> None:
    """Log the error that is being handled, but not again if it comes from the same line."""
    if os.environ.get(VERBOSE) and (error := sys.exception()) and (trace := error.__traceback__):
        file = "/".join(trace.tb_frame.f_code.co_filename.split("/")[-2:])
        what = f"{type(error).__name__}: {error}"
        if (said := (file, trace.tb_lineno, what)) not in _said and len(_said) < _MOST_REMEMBERED:
            _said.add(said)
            log(f"swallowed at {file}:{trace.tb_lineno}: {what}")


class ignoring(contextlib.suppress):
    """Like `contextlib.suppress`, but the error goes into the verbose log."""

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> bool:
        if swallowed := bool(super().__exit__(kind, error, trace)):
            log_swallowed()
        return swallowed

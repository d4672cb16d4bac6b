"""Raising a thread to real-time priority where allowed, and lowering a process's priority."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from syntoniqd.log import ignoring

_NICENESS = 10
"""The `nice` value for background work: it spares the music, yet lets a busy machine export."""


@contextlib.contextmanager
def real_time_priority(priority: int) -> Iterator[None]:
    """Give this thread real-time priority in the block; new threads keep it. 0 does nothing."""
    before = None
    if priority:
        with ignoring(OSError, AttributeError):
            usual = os.sched_getscheduler(0), os.sched_getparam(0)
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
            before = usual
    try:
        yield
    finally:
        if before:
            os.sched_setscheduler(0, *before)


def yield_processor() -> None:
    """Lower this process's priority for the rest of its life."""
    with ignoring(OSError):
        os.setpriority(os.PRIO_PROCESS, 0, _NICENESS)
        # Linux may share time between sessions first, and a child has a session of its own.
        Path("/proc/self/autogroup").write_text(str(_NICENESS))

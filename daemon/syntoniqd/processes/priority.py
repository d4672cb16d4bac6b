"""Real-time scheduling, where the system allows it."""

import contextlib
import os
from collections.abc import Iterator


@contextlib.contextmanager
def real_time_priority(priority: int) -> Iterator[None]:
    """For this thread while inside, and for good for the threads it starts. 0 changes nothing."""
    before = None
    if priority:
        with contextlib.suppress(OSError, AttributeError):
            usual = os.sched_getscheduler(0), os.sched_getparam(0)
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
            before = usual
    try:
        yield
    finally:
        if before:
            os.sched_setscheduler(0, *before)

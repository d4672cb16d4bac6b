"""Opening and closing JACK clients one at a time, across all our processes.

JACK names a new client's socket after the client before it has reserved that name, so two that
open together under one name get each other's socket. A client that opens while another process
closes one of several can also be left with no way to be woken, which stalls the whole server.
"""

import contextlib
import fcntl
import time
from collections.abc import Iterator

from syntoniqd.log import ignoring

_PATIENCE_SECONDS = 1
"""How long to wait for the lock, before its holder is taken for hung."""


@contextlib.contextmanager
def jack_lock() -> Iterator[None]:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    with contextlib.ExitStack() as held:
        with ignoring(OSError):  # not every file system has locks
            # This file is the lock, since every process can find it and none has to make it.
            lock = held.enter_context(open(__file__, "rb"))
            while time.monotonic() < deadline:
                with contextlib.suppress(BlockingIOError):
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                time.sleep(0.002)
        yield

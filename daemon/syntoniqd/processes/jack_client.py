"""A JACK client whose name other programs can rely on, and whose callback is Python."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator
from typing import Any

from syntoniqd.log import log_swallowed
from syntoniqd.processes.jack_lock import jack_lock
from syntoniqd.processes.jack_socket import library_version, server_may_be_running

_NAME_SECONDS = 0.7
"""How long the server may take to free the name of a client that was killed."""

_left_open: list[Any] = []
"""The clients that must stay open, since JACK-Client closes one that nothing refers to."""


class NoServerError(Exception):
    pass


def is_pipewire() -> bool:
    return "PipeWire" in library_version()


@contextlib.contextmanager
def opening_jack_client() -> Iterator[None]:
    """Hold the JACK lock while the `with` block opens a client, through any library.

    If no server is running, it raises `NoServerError` and the block does not run.
    """
    with jack_lock():
        if not server_may_be_running():
            raise NoServerError
        yield


def open_jack_client(name: str, *, wait_for_name: bool = True) -> Any | None:
    """Open a JACK client called `name`, or return None if there is no JACK server.

    If another client holds on to that name, JACK picks a different one. Raises OSError if the JACK
    library is missing.
    """
    import jack

    deadline = time.monotonic() + _NAME_SECONDS
    while True:
        exact = wait_for_name and time.monotonic() < deadline
        try:
            with opening_jack_client():
                return jack.Client(name, use_exact_name=exact, no_start_server=True)
        except NoServerError:
            log_swallowed()
            return None
        except jack.JackOpenError as error:
            if error.status.server_failed or not exact:
                return None
        time.sleep(0.02)


def close_jack_client(client: Any, *, active: bool = True) -> None:
    """Close a JACK client. On PipeWire, an active client stays open until the process ends, soon.

    Closing would make PipeWire cancel the callback's thread. A thread that is cancelled while it
    waits for Python's interpreter lock leaves the interpreter locked for good.
    """
    if active and is_pipewire():
        _left_open.append(client)
        return
    client.deactivate()
    with jack_lock():
        client.close()

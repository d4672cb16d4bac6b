"""A JACK client whose name other programs can rely on, and whose callback is Python."""

from __future__ import annotations

import time
from typing import Any

from syntoniqd.processes.jack_lock import jack_lock

_NAME_SECONDS = 0.7
"""How long the server may take to free the name of a client that was killed."""

_left_open: list[Any] = []
"""JACK-Client closes a client that nothing refers to."""


def is_pipewire() -> bool:
    import jack

    return "PipeWire" in jack.version_string()


def open_jack_client(name: str) -> Any | None:
    """Under that very name, unless another daemon keeps it. None if there is no server.

    Raises OSError if there is no library.
    """
    import jack

    deadline = time.monotonic() + _NAME_SECONDS
    while True:
        exact = time.monotonic() < deadline
        try:
            with jack_lock():
                return jack.Client(name, use_exact_name=exact, no_start_server=True)
        except jack.JackOpenError as error:
            if error.status.server_failed or not exact:
                return None
        time.sleep(0.02)


def close_jack_client(client: Any, *, active: bool = True) -> None:
    """On PipeWire an active one is left for the end of the process, which should be near.

    PipeWire would cancel the callback's thread, and one that is cancelled while it waits for
    the interpreter keeps that locked for good.
    """
    if active and is_pipewire():
        _left_open.append(client)
        return
    client.deactivate()
    with jack_lock():
        client.close()

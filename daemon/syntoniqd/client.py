"""A client of the control socket. It imports little, so that a command answers at once."""

from __future__ import annotations

import json
import os
import socket
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]


class ControlError(Exception):
    """The daemon refused a command, or could not be reached. The message says which."""


def socket_path() -> Path:
    if chosen := os.environ.get("SYNTONIQD_SOCKET"):
        return Path(chosen)
    runtime = os.environ.get("XDG_RUNTIME_DIR", "")
    if not os.path.isdir(runtime):
        runtime = f"/run/user/{os.getuid()}"
    if not os.access(runtime, os.W_OK):
        runtime = f"/tmp/syntoniqd-{os.getuid()}"
    return Path(runtime, "syntoniqd.sock")


class Client:
    """Sends commands to the running daemon. docs/protocol.md lists them."""

    def __init__(self, path: Path | str | None = None, *, timeout: float = 30) -> None:
        self._path = Path(path) if path else socket_path()
        self._timeout = timeout

    def send(self, command: str, **arguments: Any) -> Any:
        """Send a command and return its result. Raises `ControlError` if it is refused."""
        with self._connect() as connection:
            return self._ask(connection, {"command": command, **arguments})[0]

    def events(self) -> Iterator[Json]:
        """Each event from this call on, until the daemon exits."""
        connection = self._connect()
        _, lines = self._ask(connection, {"command": "events"})
        connection.settimeout(None)

        def follow() -> Iterator[Json]:
            with connection:
                yield from lines

        return follow()

    def _connect(self) -> socket.socket:
        connection = socket.socket(socket.AF_UNIX)
        connection.settimeout(self._timeout)
        try:
            connection.connect(str(self._path))
        except OSError as error:
            connection.close()
            if isinstance(error, FileNotFoundError | ConnectionRefusedError):
                raise ControlError(
                    f"no daemon is running at {self._path}; start one with 'syntoniqd watch DIR'"
                ) from None
            raise ControlError(f"cannot reach the daemon at {self._path}: {error}") from None
        return connection

    def _ask(self, connection: socket.socket, request: Json) -> tuple[Any, Iterator[Json]]:
        lines = self._converse(connection, request)
        reply = next(lines, None)
        if reply is None:
            raise ControlError("the daemon closed the connection without an answer")
        if not reply.get("ok"):
            raise ControlError(reply.get("error", "the daemon refused the command"))
        return reply.get("result"), lines

    def _converse(self, connection: socket.socket, request: Json) -> Iterator[Json]:
        try:
            connection.sendall(json.dumps(request).encode() + b"\n")
            with connection.makefile("rb") as lines:
                yield from map(json.loads, lines)
        except (OSError, ValueError) as error:
            raise ControlError(f"the daemon at {self._path} did not answer: {error}") from None

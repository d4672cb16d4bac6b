"""The control socket's server, which speaks JSON lines. A slow client never delays another."""

from __future__ import annotations

import asyncio
import contextlib
import json
import socket
import time

from syntoniqd.client import ControlError, Json
from syntoniqd.control.commands import Commands
from syntoniqd.log import ignoring
from syntoniqd.session.event_bus import Topic

_LINE_BYTES = 64 * 1024
_UNREAD_BYTES = 1024 * 1024
_CLIENTS = 200
_BURST, _REQUESTS_A_SECOND = 1000, 500


class ControlServer:
    def __init__(self, commands: Commands, events: Topic[Json]) -> None:
        self._commands, self._events = commands, events
        self._clients: dict[asyncio.StreamWriter, float] = {}
        """When each client last asked for something."""
        self._server: asyncio.Server | None = None

    async def start(self, listener: socket.socket) -> None:
        self._server = await asyncio.start_unix_server(
            self._serve, sock=listener, limit=_LINE_BYTES, backlog=256
        )

    def stop(self) -> None:
        if self._server:
            self._server.close()
        for writer in self._clients:
            writer.close()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(self._clients) >= _CLIENTS:
            idlest = min(self._clients, key=self._clients.__getitem__)
            del self._clients[idlest]
            _write(idlest, {"ok": False, "error": "too many connections; this one was idle"})
            idlest.transport.abort()
        self._clients[writer] = time.monotonic()
        try:
            with ignoring(OSError, asyncio.CancelledError):
                await self._converse(reader, writer)
        finally:
            self._clients.pop(writer, None)
            writer.close()

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        allowance = float(_BURST)
        while True:
            try:
                line = await reader.readline()
            except ValueError:
                _write(writer, {"ok": False, "error": f"a request may be {_LINE_BYTES} bytes long"})
                await _discard(reader, seconds=1)
                return
            if not line or writer not in self._clients:
                return
            before, self._clients[writer] = self._clients[writer], time.monotonic()
            earned = (self._clients[writer] - before) * _REQUESTS_A_SECOND
            allowance = min(_BURST, allowance + earned) - 1
            if allowance < 0:
                _write(writer, {"ok": False, "error": "too many requests at once"})
                await _discard(reader, seconds=1)
                return
            if line.strip() and await self._answer(line, writer) == "events":
                await self._stream_events(reader, writer)
                return
            await writer.drain()
            await asyncio.sleep(0)

    async def _answer(self, line: bytes, writer: asyncio.StreamWriter) -> str | None:
        """Answer one request. Returns the command's name, or None if it was refused."""
        echo: Json = {}
        try:
            request = _parse(line)
            echo = {"id": request.pop("id")} if "id" in request else {}
            name: str = request.pop("command")
            result = None if name == "events" else await self._commands.run(name, request)
        except ControlError as error:
            _write(writer, {"ok": False, "error": str(error), **echo})
            return None
        _write(writer, {"ok": True, "result": result, **echo})
        return name

    async def _stream_events(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        def forward(event: Json) -> None:
            if writer.transport.get_write_buffer_size() > _UNREAD_BYTES:
                writer.transport.abort()
            _write(writer, event)

        self._clients[writer] += 10**9  # a listener is the last to be called idle
        stop = self._events.listen(forward)
        try:
            await _discard(reader, seconds=None)
            await writer.wait_closed()  # it may have closed only its own half
        finally:
            stop()


def _parse(line: bytes) -> Json:
    try:
        request = json.loads(line)
    except (ValueError, RecursionError) as error:
        raise ControlError(f"the request is not JSON: {error}") from None
    if not isinstance(request, dict) or not isinstance(request.get("command"), str):
        raise ControlError('a request is an object with a "command", as in {"command": "status"}')
    if not isinstance(request.get("id", 0), str | int):
        raise ControlError('"id" must be text or a whole number')
    return request


def _write(writer: asyncio.StreamWriter, message: Json) -> None:
    if not writer.is_closing():
        writer.write(json.dumps(message).encode() + b"\n")


async def _discard(reader: asyncio.StreamReader, seconds: float | None) -> None:
    """Read and discard a client's input, for at most `seconds`.

    Closing the socket with input unread would make the client miss its error message.
    """
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            while await reader.read(_LINE_BYTES):
                await asyncio.sleep(0.001)

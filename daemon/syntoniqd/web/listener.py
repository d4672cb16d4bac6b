"""Listens on the live view's TCP port. The web server is loaded only when a browser connects."""

from __future__ import annotations

import asyncio
import contextlib
import errno
import importlib
import socket
from collections.abc import AsyncIterator

from syntoniqd.control.commands import Commands
from syntoniqd.session.session import Session
from syntoniqd.settings.schema import PORTS

_LOOPBACK = "127.0.0.1"
_PORTS_TRIED = 100


@contextlib.asynccontextmanager
async def live_view(session: Session, commands: Commands, port: int) -> AsyncIterator[None]:
    try:
        listener = listen(_LOOPBACK, port)
    except OSError as error:
        session.bus.warn(f"no live view: cannot listen on port {port}: {error.strerror}")
        yield
        return
    with listener:
        session.web_address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}"
        session.bus.tell(f"live view at {session.web_address}")
        serving = asyncio.create_task(_serve_when_called(listener, session, commands))
        try:
            yield
        finally:
            serving.cancel()
            await asyncio.wait([serving])


def listen(address: str, first: int) -> socket.socket:
    """Listen on the first free port from `first` on."""
    for port in range(first, min(first + _PORTS_TRIED, PORTS[1] + 1)):
        try:
            return socket.create_server((address, port))
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
    raise OSError(errno.EADDRINUSE, "it is taken, with no free port soon after it")


async def load_aiohttp() -> None:
    """Import aiohttp on a thread, since importing it here would hold up saves and commands."""
    await asyncio.to_thread(importlib.import_module, "aiohttp.web")


async def _serve_when_called(listener: socket.socket, session: Session, commands: Commands) -> None:
    loop, called = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(listener, called.set)
    try:
        await called.wait()
    finally:
        loop.remove_reader(listener)
    try:
        await load_aiohttp()
        from syntoniqd.web.access import Access
        from syntoniqd.web.server import Server

        async with Server(session, commands, Access()).serving(listener):
            await loop.create_future()
    except (ImportError, OSError) as error:
        listener.close()
        session.web_address = None
        session.bus.warn(f"no live view: {error}")

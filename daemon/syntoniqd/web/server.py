"""The routes: the page, its files and one WebSocket, for those who have access."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import socket
from collections.abc import AsyncIterator
from pathlib import Path

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from syntoniqd.control.commands import Commands
from syntoniqd.session.session import Session
from syntoniqd.web.access import Access
from syntoniqd.web.broadcaster import Broadcaster
from syntoniqd.web.tab import Tab

_PAGE = Path(__file__).with_name("page")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
_MOST_TABS = 32
_MOST_CONNECTIONS = 128


class Server:
    def __init__(self, session: Session, commands: Commands, access: Access) -> None:
        self._session, self._commands, self._access = session, commands, access
        self._broadcaster = Broadcaster(session, for_guests=commands.for_guests)
        self._files = {file.name: file for file in _PAGE.iterdir() if file.suffix in _TYPES}

    @contextlib.asynccontextmanager
    async def serving(self, listener: socket.socket) -> AsyncIterator[None]:
        log = logging.Logger(__name__)
        log.addFilter(self._report_fault)
        runner = web.AppRunner(self._routes(), access_log=None, logger=log, shutdown_timeout=0.1)
        await runner.setup()
        informing = asyncio.create_task(self._broadcaster.keep_informed())
        try:
            loop = asyncio.get_running_loop()
            accepting = await loop.create_server(lambda: self._accept(runner), sock=listener)
            with contextlib.closing(accepting):
                yield
        finally:
            informing.cancel()
            for tab in self._broadcaster.tabs:
                tab.hang_up()
            await runner.cleanup()

    def _routes(self) -> web.Application:
        @web.middleware
        async def refuse_strangers(request: web.Request, handler: Handler) -> web.StreamResponse:
            await self._access.check(request)
            return await handler(request)

        async def add_slash(request: web.Request) -> web.Response:
            raise web.HTTPFound(f"{request.path}/")

        app = web.Application(middlewares=[refuse_strangers])
        # The router would compare a secret in a time that tells how much of it is right.
        if prefix := self._access.prefix and "/{secret}":
            app.router.add_get(prefix, add_slash)
        app.router.add_get(f"{prefix}/socket", self._socket)
        app.router.add_get(f"{prefix}/", self._file)
        app.router.add_get(f"{prefix}/{{name}}", self._file)
        return app

    def _accept(self, runner: web.AppRunner) -> web.RequestHandler:
        """Accept a connection, and close the oldest idle ones, which would use up descriptors."""
        assert runner.server
        kept = {None, *(tab.transport for tab in self._broadcaster.tabs)}
        others = [c.transport for c in runner.server.connections if c.transport not in kept]
        for oldest in filter(None, others[:-_MOST_CONNECTIONS]):
            oldest.abort()
        return runner.server()

    def _report_fault(self, record: logging.LogRecord) -> bool:
        """Turn aiohttp's log of a fault into a warning, and drop its log of bad requests."""
        error = record.exc_info[1] if record.exc_info else None
        if error and not isinstance(error, HttpProcessingError | ConnectionError):
            self._session.bus.warn(f"internal error in the live view: {error!r}")
        return False

    async def _file(self, request: web.Request) -> web.Response:
        file = self._files.get(request.match_info.get("name", "index.html"))
        if file is None:
            raise web.HTTPNotFound
        body, kind = await asyncio.to_thread(file.read_bytes), _TYPES[file.suffix]
        return web.Response(body=body, content_type=kind, charset="utf-8", headers=_HEADERS)

    async def _socket(self, request: web.Request) -> web.StreamResponse:
        if "Origin" not in request.headers:
            raise web.HTTPForbidden(text="This socket is for the live view's own page.\n")
        if len(self._broadcaster.tabs) >= _MOST_TABS:
            raise web.HTTPServiceUnavailable(text="Too many tabs are open.\n")
        tab = Tab(request, self._session, self._commands)
        with self._broadcaster.subscribed(tab):
            return await tab.serve()

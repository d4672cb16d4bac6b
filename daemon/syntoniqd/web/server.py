"""The routes: the page, its files and one WebSocket, for this machine's own pages alone."""

from __future__ import annotations

import asyncio
import logging
import re
import socket
from pathlib import Path

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from syntoniqd.control.commands import Commands
from syntoniqd.session.session import Session
from syntoniqd.web.broadcaster import Broadcaster
from syntoniqd.web.tab import Tab

_PAGE = Path(__file__).with_name("page")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
# Any port, since a tunnel may arrive from another.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
_MOST_TABS = 32


class Server:
    def __init__(self, session: Session, commands: Commands) -> None:
        self._session, self._commands = session, commands
        self._broadcaster = Broadcaster(session)
        self._files = {file.name: file for file in _PAGE.iterdir() if file.suffix in _TYPES}

    async def serve(self, listener: socket.socket) -> None:
        """Until cancelled."""
        app = web.Application(middlewares=[_refuse_strangers])
        app.router.add_get("/socket", self._socket)
        app.router.add_get("/", self._file)
        app.router.add_get("/{name}", self._file)
        log = logging.getLogger(__name__)
        log.addFilter(self._retell)
        runner = web.AppRunner(app, access_log=None, logger=log, shutdown_timeout=0.1)
        await runner.setup()
        try:
            await web.SockSite(runner, listener).start()
            await self._broadcaster.keep_informed()
        finally:
            for tab in self._broadcaster.tabs:
                tab.hang_up()
            await runner.cleanup()

    def _retell(self, record: logging.LogRecord) -> bool:
        """aiohttp would print a traceback for each malformed request."""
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
        with self._broadcaster.foreground(tab):
            return await tab.converse()


@web.middleware
async def _refuse_strangers(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Any site can point its own name at this machine, or open a WebSocket to it."""
    host = request.headers.get("Host", "")
    own_origin = f"http://{host}"
    if not _OWN_HOST.fullmatch(host) or request.headers.get("Origin", own_origin) != own_origin:
        raise web.HTTPForbidden(text="The live view answers only to 127.0.0.1 and localhost.\n")
    return await handler(request)

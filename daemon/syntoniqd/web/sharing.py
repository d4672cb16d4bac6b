"""The command that serves the live view to the local network, behind a secret."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator
from urllib.parse import urlsplit

from syntoniqd.client import ControlError, Json
from syntoniqd.control.commands import Commands
from syntoniqd.control.handlers import Handlers
from syntoniqd.session.session import Session
from syntoniqd.web.listener import listen, load_aiohttp


@contextlib.asynccontextmanager
async def sharing(session: Session, commands: Commands) -> AsyncIterator[None]:
    async with contextlib.AsyncExitStack() as shared:
        commands.add(Sharing(session, shared))
        yield


class Sharing(Handlers):
    def __init__(self, session: Session, shared: contextlib.AsyncExitStack) -> None:
        """Prepare to share the live view. `shared` holds what is open while it is shared."""
        super().__init__(session)
        self._shared, self._turn = shared, asyncio.Lock()

    async def share(self, on: bool, address: str | None) -> Json | None:
        """Start or end sharing. The secret is in the result, and nowhere else."""
        async with self._turn:
            if on:
                return await self._start(address)
            if address is not None:
                raise ControlError("'share' takes an 'address' only to start sharing")
            await self._shared.aclose()
            return None

    async def _start(self, wanted: str | None) -> Json:
        if self._session.web_address is None:
            raise ControlError(
                "there is no live view to share: the daemon was started with --no-web "
                "or with web.enabled off, or could not serve it"
            )
        try:
            await load_aiohttp()
            from syntoniqd.web.access import SecretAccess
            from syntoniqd.web.addresses import choose_address, own_addresses
            from syntoniqd.web.server import Server

            address = choose_address(wanted, own := own_addresses())
            await self._shared.aclose()
            port = urlsplit(self._session.web_address).port or 0
            listener = self._shared.enter_context(listen(address, port))
            origin, access = f"http://{address}:{listener.getsockname()[1]}", SecretAccess(address)
            server = Server(self._session, Commands(self._session, for_guests=True), access)
            await self._shared.enter_async_context(server.serving(listener))
        except (ImportError, OSError) as error:
            raise ControlError(f"cannot share the live view: {error}") from None
        self._announce(origin)
        self._shared.callback(self._announce, None)
        return {"url": f"{origin}{access.prefix}/", "others": [a for a in own if a != address]}

    def _announce(self, origin: str | None) -> None:
        self._session.shared_address, bus = origin, self._session.bus
        bus.tell(f"the live view is shared at {origin}" if origin else "sharing has ended")
        bus.changes.send(None)

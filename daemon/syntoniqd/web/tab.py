"""One open page: what it asks for, and its keyboard."""

from __future__ import annotations

import asyncio
import contextlib
import json
import time

from aiohttp import WSMsgType, web

from syntoniqd.client import ControlError, Json
from syntoniqd.control.commands import Commands
from syntoniqd.keyboard.browser_link import BrowserKeyboardLink
from syntoniqd.session.session import Session
from syntoniqd.web import views
from syntoniqd.web.intervals import intervals
from syntoniqd.web.outbox import Outbox

_COMMANDS = {
    *("play", "pause", "stop", "hold", "pitches", "goto", "loop", "tempo", "click"),
    *("volume", "level", "feature", "mute", "solo", "unmute", "transpose", "panic", "use"),
    *("capture", "history", "hear", "compare", "restore"),
}
_MESSAGE_BYTES = 64 * 1024
_MESSAGES_A_SECOND = 500
_WAITING_COMMANDS = 32
_HEARTBEAT_SECONDS = 10


class Tab:
    def __init__(self, request: web.Request, session: Session, commands: Commands) -> None:
        self._request, self._session, self._commands = request, session, commands
        self.outbox = Outbox()
        self._socket = web.WebSocketResponse(
            heartbeat=_HEARTBEAT_SECONDS, compress=False, max_msg_size=_MESSAGE_BYTES
        )
        self._asked: asyncio.Queue[tuple[str, Json, int | None]] = asyncio.Queue(_WAITING_COMMANDS)
        """Commands take turns here, so that no key waits for one."""

    async def converse(self) -> web.WebSocketResponse:
        await self._socket.prepare(self._request)
        screen = self._session.keyboards.open_browser_keyboard(self._show_keyboard)
        tasks = [asyncio.create_task(self._write()), asyncio.create_task(self._obey())]
        try:
            await self._read(screen)
        finally:
            screen.close()
            for task in tasks:
                task.cancel()
            self.hang_up()
        return self._socket

    @property
    def transport(self) -> asyncio.Transport | None:
        return self._request.transport

    def hang_up(self) -> None:
        """With no goodbye, for which a stalled tab would keep us waiting."""
        if self.transport:
            self.transport.abort()

    def _show_keyboard(self, view: Json) -> None:
        self.outbox.set_state("lights" if view["type"] == "lights" else "keys", view)

    async def _write(self) -> None:
        with contextlib.suppress(ConnectionError):
            while True:
                message = await self.outbox.take()
                if isinstance(message, bytes):
                    await self._socket.send_bytes(message)
                else:
                    await self._socket.send_str(message)

    async def _read(self, screen: BrowserKeyboardLink) -> None:
        count, since = 0, time.monotonic()
        async for message in self._socket:
            if message.type is WSMsgType.TEXT:
                try:
                    self._handle(message.data, screen)
                except ControlError as error:
                    self._refuse(error)
            if (count := count + 1) == _MESSAGES_A_SECOND:
                await asyncio.sleep(since + 1 - time.monotonic())
                count, since = 0, time.monotonic()
            await asyncio.sleep(0)

    def _handle(self, text: str, screen: BrowserKeyboardLink) -> None:
        try:
            request = json.loads(text)
        except (ValueError, RecursionError):
            request = None
        match request:
            case ["press", row, col]:
                screen.press(row, col)
            case ["release", row, col]:
                screen.release(row, col)
            case ["control", name]:
                screen.control(name)
            case ["choose", keyboard, layout]:
                screen.choose(keyboard, layout)
            case ["command", str(name), dict(arguments)] if name in _COMMANDS:
                self._queue(name, arguments, None)
            case ["command", str(name), dict(arguments), int(ticket)] if name in _COMMANDS:
                self._queue(name, arguments, ticket)
            case ["intervals", version, list(indexes), int(ticket)]:
                try:
                    self._reply(ticket, intervals(self._session.engine.playing, version, indexes))
                except ControlError as error:
                    self._refuse(error, ticket)
            case _:
                raise ControlError("the live view cannot ask for that")

    def _queue(self, name: str, arguments: Json, ticket: int | None) -> None:
        """A request with a ticket is answered, and the page shows its refusal."""
        if self._asked.full():
            self._refuse(ControlError("too many commands at once"), ticket)
        else:
            self._asked.put_nowait((name, arguments, ticket))

    async def _obey(self) -> None:
        while True:
            name, arguments, ticket = await self._asked.get()
            try:
                if name == "use" and arguments.get("file") is not None:
                    self._check_score(arguments["file"])
                self._reply(ticket, await self._commands.run(name, arguments))
            except ControlError as error:
                self._refuse(error, ticket)

    def _check_score(self, file: object) -> None:
        if file not in views.score_names(self._session):
            raise ControlError("the live view plays only the scores of the watched folder")

    def _reply(self, ticket: int | None, result: object) -> None:
        if ticket is not None:
            self.outbox.add_event({"type": "reply", "ticket": ticket, "result": result})

    def _refuse(self, error: ControlError, ticket: int | None = None) -> None:
        if ticket is None:
            self.outbox.add_event(views.notice("warning", str(error)))
        else:
            self.outbox.add_event({"type": "reply", "ticket": ticket, "refusal": str(error)})

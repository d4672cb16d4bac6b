"""One open page: what it asks for, and its keyboard."""

from __future__ import annotations

import asyncio
import json
import time
from collections import deque
from functools import partial

from aiohttp import WSMsgType, web

from syntoniq.capturing.transcript import Transcript
from syntoniqd.client import ControlError, Json
from syntoniqd.commands.table import COMMANDS
from syntoniqd.control.commands import Commands
from syntoniqd.control.queue import CommandQueue
from syntoniqd.keyboard.browser_link import BrowserKeyboardLink
from syntoniqd.log import ignoring
from syntoniqd.session.session import Session
from syntoniqd.web import views
from syntoniqd.web.intervals import described, intervals
from syntoniqd.web.piano_roll import about_stretch

_COMMANDS = {name for name, command in COMMANDS.items() if "page" in command.senders}
_MESSAGE_BYTES = 64 * 1024
_MESSAGES_A_SECOND = 500
_HEARTBEAT_SECONDS = 10
_TRANSCRIPT_SECONDS = 0.015
_MOST_EVENTS = 64


class Outbox:
    """What waits to be sent to one tab. It stays small however long the tab does not read."""

    def __init__(self) -> None:
        self._states: dict[str, Json] = {}
        self._unsent: dict[str, None] = {}
        self._events: deque[Json] = deque(maxlen=_MOST_EVENTS)
        self._rolls: dict[int, tuple[bytes, bool]] = {}
        """The piano roll of each version by number, and whether this tab has been sent it yet."""
        self._filled = asyncio.Event()

    def set_state(self, subject: str, message: Json) -> None:
        """Queue a message in place of any older one on its subject, unless it is the same."""
        if message != self._states.get(subject):
            self._states[subject] = message
            self._unsent[subject] = None
            self._filled.set()

    def add_event(self, message: Json) -> None:
        self._events.append(message)
        self._filled.set()

    def set_rolls(self, rolls: dict[int, bytes]) -> None:
        sent = {number: roll for number, (roll, is_sent) in self._rolls.items() if is_sent}
        self._rolls = {number: (roll, sent.get(number) is roll) for number, roll in rolls.items()}
        self._filled.set()

    async def take(self) -> str | bytes:
        while (message := self._next()) is None:
            self._filled.clear()
            await self._filled.wait()
        return message

    def _next(self) -> str | bytes | None:
        for number, (roll, is_sent) in self._rolls.items():
            if not is_sent:
                self._rolls[number] = roll, True
                return roll
        if subject := next(iter(self._unsent), None):
            del self._unsent[subject]
            return json.dumps(self._states[subject])
        return json.dumps(self._events.popleft()) if self._events else None


class Tab:
    def __init__(self, request: web.Request, session: Session, commands: Commands) -> None:
        self._request, self._session = request, session
        self.outbox = Outbox()
        self._socket = web.WebSocketResponse(
            heartbeat=_HEARTBEAT_SECONDS, compress=False, max_msg_size=_MESSAGE_BYTES
        )
        self._queue = CommandQueue(commands)
        self._view = views.View(session, is_guest=commands.for_guests)
        self._transcript = Transcript()
        self._transcript_is_due = False
        self._stretches: asyncio.Queue[tuple[str, int, object, object, int]] = asyncio.Queue()
        """The page's questions about stretches of an endless score, which are answered in turn."""

    async def serve(self) -> web.WebSocketResponse:
        await self._socket.prepare(self._request)
        screen = self._session.keyboards.open_browser_keyboard(self._show_keyboard)
        writing = asyncio.create_task(self._write())
        drawing = asyncio.create_task(self._answer_stretches())
        try:
            await self._read(screen)
        finally:
            screen.close()
            writing.cancel()
            drawing.cancel()
            self._queue.close()
            self.hang_up()
        return self._socket

    @property
    def transport(self) -> asyncio.Transport | None:
        return self._request.transport

    def hang_up(self) -> None:
        """Drop the connection with no closing handshake, which a stalled tab would hold up."""
        if self.transport:
            self.transport.abort()

    def transcribe(self, key: Json) -> None:
        """Add a played key to the tab's transcript, which is sent once for a burst of keys."""
        self._transcript.add(time.monotonic(), key["hz"], key["text"], key["scale"], key["base"])
        if not self._transcript_is_due:
            self._transcript_is_due = True
            asyncio.get_running_loop().call_later(_TRANSCRIPT_SECONDS, self._show_transcript)

    def _show_transcript(self) -> None:
        self._transcript_is_due = False
        message = {"type": "transcript", "blocks": self._transcript.blocks()}
        self.outbox.set_state("transcript", message)

    def _show_keyboard(self, view: Json) -> None:
        if view["type"] == "lights":
            chord = described(view["notes"], self._session.engine.playing)
            self.outbox.set_state("lights", view | chord)
        else:
            self.outbox.set_state("keys", view)

    async def _write(self) -> None:
        with ignoring(ConnectionError):
            while True:
                message = await self.outbox.take()
                if isinstance(message, bytes):
                    await self._socket.send_bytes(message)
                else:
                    await self._socket.send_str(message)

    async def _answer_stretches(self) -> None:
        engine = self._session.engine
        while True:
            subject, index, number, other_number, ticket = await self._stretches.get()
            current = [version for version in (engine.playing, engine.armed) if version]
            version, other = (
                next((v for v in current if v.number == n), None) for n in (number, other_number)
            )
            try:
                if version is None:
                    raise ControlError("that version no longer plays")
                answer = await asyncio.to_thread(about_stretch, subject, index, version, other)
                self._reply(ticket, answer)
            except ControlError as error:
                self._refuse(error, ticket)
            except Exception as error:
                self._session.bus.warn(f"the live view cannot draw the loops: {error!r}")
                self._reply(ticket, None)

    async def _read(self, screen: BrowserKeyboardLink) -> None:
        count, since = 0, time.monotonic()
        async for message in self._socket:
            if message.type is WSMsgType.TEXT:
                try:
                    self._handle(message.data, screen)
                except ControlError as error:
                    self._refuse(error)
                except Exception as error:
                    self._refuse(ControlError(f"internal error: {error!r}"))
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
            case ["clear"]:
                self._transcript = Transcript()
                self._show_transcript()
            case ["choose", keyboard, layout]:
                screen.choose(keyboard, layout)
            case ["command", str(name), dict(arguments)] if name in _COMMANDS:
                self._ask(name, arguments, None)
            case ["command", str(name), dict(arguments), int(ticket)] if name in _COMMANDS:
                self._ask(name, arguments, ticket)
            case ["intervals", version, list(notes), int(beat) | float(beat), int(at), int(ticket)]:
                try:
                    self._reply(ticket, intervals(self._session.engine, version, notes, beat, at))
                except ControlError as error:
                    self._refuse(error, ticket)
            case ["stretch", str(subject), int(index), version, other, int(ticket)]:
                if self._stretches.qsize() < _MOST_EVENTS:
                    self._stretches.put_nowait((subject, index, version, other, ticket))
                else:
                    self._refuse(ControlError("too many stretches are asked for"), ticket)
            case _:
                raise ControlError("the live view cannot ask for that")

    def _ask(self, name: str, arguments: Json, ticket: int | None) -> None:
        """Queue a page's command. With a ticket, the page gets its result or refusal as a reply."""
        file = arguments.get("file") if name == "use" else None
        if file is not None and file not in self._view.score_names():
            refusal = ControlError("the live view plays only the scores of the watched folder")
            self._refuse(refusal, ticket)
        else:
            refuse, reply = partial(self._refuse, ticket=ticket), partial(self._reply, ticket)
            self._queue.add(name, arguments, refuse, reply)

    def _reply(self, ticket: int | None, result: object) -> None:
        if isinstance(result, dict) and result.get("refused"):
            result = result | {"refused": self._view.text(result["refused"])}
        if ticket is not None:
            self.outbox.add_event({"type": "reply", "ticket": ticket, "result": result})

    def _refuse(self, error: ControlError, ticket: int | None = None) -> None:
        if ticket is None:
            self.outbox.add_event(self._view.notice("warning", str(error)))
        else:
            refusal = self._view.text(str(error))
            self.outbox.add_event({"type": "reply", "ticket": ticket, "refusal": refusal})

"""Keeps the prompt's chord sounding: through the daemon if it can, or else on its own output."""

from __future__ import annotations

import asyncio
import contextlib
import json
from collections.abc import Callable
from functools import lru_cache

from syntoniq.text.diagnostics import shortened
from syntoniqd.client import ControlError, Json, socket_path
from syntoniqd.csound.own_instruments import KEY_VOICES
from syntoniqd.keyboard.prompt_link import readable_text
from syntoniqd.prompt.chord import SLOTS, Sounding
from syntoniqd.prompt.own_sound import OwnSound

_POLL_SECONDS = 0.25
_LOWEST_HZ, _HIGHEST_HZ = 8, 20_000
_GREETING_SECONDS, _ANSWER_SECONDS = 0.5, 5
_GAP_SECONDS = 0.002
"""The pause after each request to the daemon, which disconnects above 500 requests a second."""

_text_of = lru_cache(maxsize=2 * len(SLOTS))(readable_text)


class DaemonSound:
    """Sounds the chord through the daemon, which holds it for as long as the connection lasts."""

    def __init__(self) -> None:
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None
        self._greeting_seconds: float = _ANSWER_SECONDS
        """The timeout for connecting to the daemon.

        It is short after the first attempt, since waiting delays the prompt's own sound.
        """

    async def hold(self, notes: Sounding) -> Json:
        """Send the daemon the `chord` command and return its result, or raise `ControlError`."""
        try:
            if not self._streams:
                seconds, self._greeting_seconds = self._greeting_seconds, _GREETING_SECONDS
                async with asyncio.timeout(seconds):
                    self._streams = await asyncio.open_unix_connection(socket_path())
                    # A daemon that is busy starting would sound a request long given up.
                    await self._ask({})
            async with asyncio.timeout(_ANSWER_SECONDS):
                return await self._ask(notes)
        except (FileNotFoundError, ConnectionError):
            reason = "no daemon is running"
        except TimeoutError:
            reason = "the daemon does not answer"
        except (OSError, ValueError, ControlError) as error:
            reason = f"the daemon does not take the chord ({error})"
        self.close()
        raise ControlError(reason)

    def close(self) -> None:
        if self._streams:
            self._streams[1].close()
        self._streams = None

    async def _ask(self, notes: Sounding) -> Json:
        assert self._streams
        reader, writer = self._streams
        listed = [[n, _text_of(note.pitch), shortened(note.name)] for n, note in notes.items()]
        writer.write(json.dumps({"command": "chord", "notes": listed}).encode() + b"\n")
        if not (line := await reader.readline()):
            raise ConnectionResetError
        if not (reply := json.loads(line))["ok"]:
            raise ControlError(reply["error"])
        await asyncio.sleep(_GAP_SECONDS)
        result: Json = reply["result"]
        return result


class PromptSound:
    def __init__(
        self,
        daemon: DaemonSound | None,
        own: OwnSound,
        *,
        tell: Callable[[str], None],
        on_silenced: Callable[[list[int]], None],
    ) -> None:
        self._daemon, self._own, self._tell, self._on_silenced = daemon, own, tell, on_silenced
        self._given: Sounding = {}
        self._notes: Sounding = {}
        self._changed, self.settled = asyncio.Event(), asyncio.Event()
        self._said: list[str] = []

    def hold(self, notes: Sounding) -> None:
        """Set the notes to sound. The event `settled` is set once they are sounding."""
        if notes == self._given:
            return
        audible = {n: x for n, x in notes.items() if _LOWEST_HZ <= float(x.pitch) <= _HIGHEST_HZ}
        for strike in notes.keys() - audible.keys() - self._given.keys():
            self._tell(
                f"warning: {shortened(notes[strike].name)} is not sounded, since it is outside "
                f"{_LOWEST_HZ} to {_HIGHEST_HZ} Hz; a number is a ratio to the base, which = sets"
            )
        if len(audible) > KEY_VOICES >= len(self._notes):
            self._tell(
                f"warning: {KEY_VOICES} pitches sound at once, so each new one ends the oldest"
            )
        self._given, self._notes = notes, audible
        self.settled.clear()
        self._changed.set()

    async def run(self) -> None:
        """Keep the chord sounding until this task is cancelled, which ends the notes."""
        try:
            if not await self._try_daemon():
                await self._own.open()
            while True:
                self._changed.clear()
                if await self._try_daemon():
                    await self._own.close()
                else:
                    await self._own.hold(self._notes)
                if not self._changed.is_set():
                    self.settled.set()
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(_POLL_SECONDS):
                        await self._changed.wait()
        finally:
            if self._daemon:
                self._daemon.close()
            await self._own.close()

    async def _try_daemon(self) -> bool:
        """Offer the chord to the daemon, and return whether the daemon sounds it."""
        if not self._daemon:
            return False
        try:
            result = await self._daemon.hold(self._notes)
        except ControlError as error:
            self._say_once([f"{error}, so the prompt sounds by itself"])
            return False
        if result["silenced"]:
            self._on_silenced(result["silenced"])
        self._say_once(_remarks(result))
        return bool(result["enabled"])

    def _say_once(self, remarks: list[str]) -> None:
        for remark in remarks:
            if remark not in self._said:
                self._tell(remark)
        self._said = remarks


def _remarks(result: Json) -> list[str]:
    if not result["enabled"]:
        return ["the daemon's keyboard is switched off, so the prompt sounds by itself"]
    remarks = ["sounding through the daemon"]
    if result["transpose"]:
        remarks.append(f"the daemon transposes all that is heard by {result['transpose']}")
    if result.get("temper"):
        remarks.append(f"the daemon tempers all that is heard: {result['temper']}")
    if result["problem"]:
        remarks.append(f"warning: the daemon's keys have no sound: {result['problem']}")
    return remarks

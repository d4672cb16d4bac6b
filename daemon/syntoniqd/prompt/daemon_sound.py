"""Sounding the chord through the daemon, which holds it for as long as one connection lasts."""

from __future__ import annotations

import asyncio
import json
from functools import lru_cache

from syntoniq.text.diagnostics import shortened
from syntoniqd.client import ControlError, Json, socket_path
from syntoniqd.keyboard.prompt_link import readable_text
from syntoniqd.prompt.chord import SLOTS, Sounding

_GREETING_SECONDS, _ANSWER_SECONDS = 0.5, 5
_GAP_SECONDS = 0.002
"""The pause after a request. The daemon hangs up on more than 500 a second."""

_text_of = lru_cache(maxsize=2 * len(SLOTS))(readable_text)


class DaemonSound:
    def __init__(self) -> None:
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None
        self._greeting_seconds: float = _ANSWER_SECONDS
        """The timeout for connecting. It is short after the first, as it delays our own sound."""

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

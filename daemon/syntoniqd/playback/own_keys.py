"""The keys' sound for a command that plays by itself, with no daemon."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable

from syntoniq.text import limits
from syntoniqd.client import ControlError
from syntoniqd.playback.keys_link import KeysPlaybackLink
from syntoniqd.playback.messages import KeysInstrument
from syntoniqd.settings.schema import Settings


@contextlib.asynccontextmanager
async def own_keys(
    client: str, settings: Settings, played: KeysInstrument, warn: Callable[[str], None]
) -> AsyncIterator[int]:
    """Start a process that sounds keys with no daemon, and yield the pipe that takes its notes.

    Raises `ControlError` if no audio output opens.
    """
    ready, changed = asyncio.Event(), asyncio.Event()
    link = KeysPlaybackLink(
        settings, on_ready=ready.set, on_change=changed.set, warn=warn, on_audio=None
    )
    link.set_instrument(played)
    link.start(client)
    playback = link.playback
    assert playback
    playback.allow_card(True)
    try:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(limits.LOADING_SECONDS):
                await ready.wait()
                while not playback.opened:
                    changed.clear()
                    await changed.wait()
        if problem := playback.opened.problem if playback.opened else "no output answers":
            raise ControlError(f"there is no sound: {problem}")
        yield link.pipe
    finally:
        await playback.process.stop()

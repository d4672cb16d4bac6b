"""Sounding the chord with no daemon, as the keys would sound."""

from __future__ import annotations

import asyncio
import contextlib
import os
import subprocess
import sys
from collections.abc import AsyncIterator, Callable

from syntoniqd.client import ControlError
from syntoniqd.playback.key_pipe import KeyEvent, open_pipe, send
from syntoniqd.playback.messages import KeysInstrument
from syntoniqd.playback.own_keys import own_keys
from syntoniqd.prompt.chord import Sounding
from syntoniqd.settings.schema import KeyboardSettings, Settings

_OPENING_SECONDS, _CLOSING_SECONDS = 15, 2


class OwnSound:
    def __init__(
        self, settings: Settings, played: Callable[[], KeysInstrument], warn: Callable[[str], None]
    ) -> None:
        """Prepare to sound the prompt's chords, without opening an output yet.

        `played` gives the instrument. It is called if needed, and may raise `ControlError`.
        """
        self._settings, self._played, self._warn = settings, played, warn
        self._outputs = contextlib.AsyncExitStack()
        self._pipes: list[int] | None = None
        self._sent: Sounding = {}
        self._said: set[str] = set()

    async def open(self) -> None:
        if self._pipes is not None:
            return
        self._pipes, keyboard = [], self._settings.keyboard
        outputs = [self._csound()] if keyboard.output != "midi" else []
        outputs += [_midi(keyboard, self._warn)] if keyboard.output != "csound" else []
        for output in outputs:
            try:
                self._pipes.append(await self._outputs.enter_async_context(output))
            except ControlError as error:
                if (problem := str(error)) not in self._said:
                    self._said.add(problem)
                    self._warn(problem)

    async def hold(self, notes: Sounding) -> None:
        """Sound these notes, and end any others.

        Outputs open only at the first note, to leave the sound card free for a restarting daemon.
        """
        if notes:
            await self.open()
        elif self._sent and not self._pipes:
            self._pipes = None  # the next chord tries again
        # All are sent each time, for the sake of a process that has been started again.
        events = [KeyEvent(strike) for strike in self._sent if strike not in notes]
        events += [KeyEvent(strike, float(note.pitch), 1) for strike, note in notes.items()]
        self._sent = notes
        for pipe in self._pipes or ():
            for event in events:
                send(pipe, event)

    async def close(self) -> None:
        self._pipes, self._sent = None, {}
        await self._outputs.aclose()

    @contextlib.asynccontextmanager
    async def _csound(self) -> AsyncIterator[int]:
        played = self._played()
        async with own_keys("syntoniqd-prompt", self._settings, played, self._warn) as pipe:
            yield pipe


@contextlib.asynccontextmanager
async def _midi(keyboard: KeyboardSettings, warn: Callable[[str], None]) -> AsyncIterator[int]:
    async def report_loss() -> None:
        await sender.wait()
        warn("the MIDI port has gone, with its server or its process; start the prompt again")

    reader, pipe = open_pipe()
    sender = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "syntoniqd.prompt.midi_sender"),
        *(keyboard.midi_api, keyboard.tuning),
        stdin=reader,
        stdout=subprocess.PIPE,
        stderr=None if os.environ.get("SYNTONIQD_DEBUG") else subprocess.DEVNULL,
        start_new_session=True,
    )
    os.close(reader)
    watching, answer = None, b""
    try:
        assert sender.stdout
        with contextlib.suppress(TimeoutError):
            answer = await asyncio.wait_for(sender.stdout.readline(), _OPENING_SECONDS)
        if answer != b"\n":
            problem = answer.decode(errors="replace").strip() or "no MIDI system answers"
            raise ControlError(f"there is no MIDI port: {problem}")
        watching = asyncio.create_task(report_loss())
        yield pipe
    finally:
        if watching:
            watching.cancel()
        os.close(pipe)
        try:
            await asyncio.wait_for(sender.wait(), _CLOSING_SECONDS)
        except TimeoutError:
            sender.kill()

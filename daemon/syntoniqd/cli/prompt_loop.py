"""The chord prompt's main loop, which evaluates each typed line and sounds the resulting chord."""

from __future__ import annotations

import asyncio
import os
import signal
from dataclasses import replace
from functools import cache, partial

from syntoniq.text.diagnostics import LiteralError
from syntoniqd.cli.answers import echo
from syntoniqd.cli.values import explained
from syntoniqd.client import ControlError
from syntoniqd.prompt.instrument import own_instrument
from syntoniqd.prompt.language import ALL_OFF, HELP, State, obey
from syntoniqd.prompt.own_sound import OwnSound
from syntoniqd.prompt.piped import piped_lines
from syntoniqd.prompt.score_names import score_tuning
from syntoniqd.prompt.sound import DaemonSound, PromptSound
from syntoniqd.settings.schema import Settings

_SEEMING_COMMANDS = ("help", "quit", "exit", "stop")
"""Words that look like commands but are also generated note names, and so get a warning."""


class PromptLoop:
    def __init__(self, settings: Settings, csound_options: tuple[str, ...], *, alone: bool) -> None:
        """Set up the prompt. With `alone`, it makes its own sound even if a daemon is running."""
        self._state = State()
        self._terminal = None
        if os.isatty(0):
            from syntoniqd.prompt.terminal import Terminal

            self._terminal = Terminal(self._warn)
        played = cache(partial(own_instrument, settings, csound_options, self._warn))
        if alone and settings.keyboard.output != "midi":
            played()  # so that a template with errors ends the command
        self._sound = PromptSound(
            None if alone else DaemonSound(),
            OwnSound(settings, played, self._warn),
            tell=self._tell,
            on_silenced=self._silenced,
        )

    async def run(self) -> None:
        tasks = [asyncio.create_task(self._read()), asyncio.create_task(self._sound.run())]
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:
                asyncio.get_running_loop().add_signal_handler(number, tasks[0].cancel)
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in tasks:
            task.cancel()
        for result in await asyncio.gather(*tasks, return_exceptions=True):
            if isinstance(result, Exception):
                raise result
        echo(ALL_OFF)

    async def _read(self) -> None:
        if self._terminal:
            for line in HELP:
                echo(line)
            async for line in self._terminal.lines():
                self._obey(line, "")
            return
        number = 0
        await self._sound.settled.wait()
        async for line in piped_lines():
            self._obey(line, f"line {(number := number + 1)}: ")
            await self._sound.settled.wait()

    def _obey(self, line: str, place: str) -> None:
        try:
            self._state, printed = obey(self._state, line, score_tuning)
        except LiteralError as error:
            echo(f"error: {place}{explained(error)}", err=True)
        except ControlError as error:
            echo(f"error: {place}{error}", err=True)
        else:
            for text in printed:
                echo(text)
            self._sound.hold(self._state.chord.sounding)
        if (word := line.strip()) in _SEEMING_COMMANDS:
            advice = "? lists the commands, !! stops every note, and Ctrl-D leaves"
            self._warn(f"{place}'{word}' is read as the name of a note; {advice}")

    def _silenced(self, strikes: list[int]) -> None:
        before = self._state.chord
        self._state = replace(self._state, chord=(chord := before.without_strikes(strikes)))
        self._sound.hold(chord.sounding)
        if gone := sorted(before.slots.keys() - chord.slots.keys()):
            names = " ".join(before.slots[slot].name for slot in gone)
            self._tell(f"a panic or a keyboard's reset has turned off: {names}")

    def _warn(self, text: str) -> None:
        self._tell(f"warning: {text}")

    def _tell(self, text: str) -> None:
        write = partial(echo, text, err=True)
        if self._terminal:
            self._terminal.interrupt(write)
        else:
            write()

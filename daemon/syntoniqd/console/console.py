"""Tells the musician what matters: plain lines for a log, and more on a terminal."""

from __future__ import annotations

import asyncio
import contextlib
import os
import signal
import sys
from dataclasses import replace
from pathlib import Path

from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.excerpt import printable, render
from syntoniqd.client import ControlError, Json
from syntoniqd.console import keys
from syntoniqd.console.diagnostics import wants_color
from syntoniqd.console.foreground import Foreground
from syntoniqd.console.position_line import position_line
from syntoniqd.console.screen import Screen
from syntoniqd.control.commands import Commands
from syntoniqd.session.event_bus import EventBus, Notice
from syntoniqd.session.session import Session
from syntoniqd.session.status import playing_status

_MOST_SHOWN = 10
_SUSPEND = "Ctrl-Z"
_STYLES = {"warning": "\x1b[1;33m", "error": "\x1b[1;31m"}


class Console(contextlib.ExitStack):
    def __init__(self, bus: EventBus) -> None:
        super().__init__()
        self._bus, self._started_in = bus, _working_folder()
        self._color = wants_color(sys.stdout)
        self._screen = Screen(sys.stdout)
        self.callback(self._screen.close)
        bus.notices.listen(self._show)

    def follow(self, session: Session, commands: Commands) -> None:
        """On a terminal, keep the position on the last line and take single keys."""
        if not self._screen.is_live:
            return
        pressed: asyncio.Queue[str] = asyncio.Queue()

        async def run(name: str, arguments: Json) -> None:
            try:
                await commands.run(name, arguments)
            except ControlError as error:
                self._bus.warn(str(error))

        def typed(text: str) -> None:
            for key in keys.keys_in(text):
                pressed.put_nowait(key)

        def draw(_: None) -> None:
            shown = foreground.taken or not os.isatty(0)
            line = position_line(playing_status(session)) if shown else ""
            self._screen.set_footer(printable(line))

        async def obey_keys() -> None:
            # One at a time, since what a key means depends on what the last one did.
            while True:
                key = await pressed.get()
                if command := keys.command_for(key, playing_status(session)):
                    await run(*command)
                elif key == _SUSPEND:
                    await suspend()
                elif key in ("?", "h"):
                    self._screen.print(keys.HELP)

        async def suspend() -> None:
            """The engine would play on, with no daemon there to stop it."""
            was_playing = session.engine.position.state == "playing"
            await run("pause", {})
            foreground.leave()
            os.kill(os.getpid(), signal.SIGSTOP)
            if was_playing:
                await run("play", {})

        foreground = Foreground(typed)
        self.callback(foreground.close)
        self.callback(asyncio.create_task(obey_keys()).cancel)
        asyncio.get_running_loop().add_signal_handler(signal.SIGTSTP, pressed.put_nowait, _SUSPEND)
        self._bus.changes.listen(draw)
        if foreground.taken:
            self._screen.print(keys.HELP)

    def _show(self, notice: Notice) -> None:
        for diagnostic in notice.diagnostics[:_MOST_SHOWN]:
            self._screen.print(render(self._shortened(diagnostic), color=self._color))
        text = printable(notice.text)
        if len(notice.diagnostics) > _MOST_SHOWN:
            text += " ('syntoniqd check' shows them all)"
        if style := _STYLES.get(notice.level):
            label = f"{style}{notice.level}\x1b[0m" if self._color else notice.level
            text = f"{label}: {text}"
        self._screen.print(text)

    def _shortened(self, diagnostic: Diagnostic) -> Diagnostic:
        """With paths as seen from the musician's shell, where they can be clicked."""
        places = [
            replace(place, file=place.file.removeprefix(f"{self._started_in}/"))
            for place in (diagnostic.place, *diagnostic.related)
        ]
        return replace(diagnostic, place=places[0], related=tuple(places[1:]))


def _working_folder() -> Path:
    with contextlib.suppress(OSError):
        return Path.cwd()
    return Path("/")

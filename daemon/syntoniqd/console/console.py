"""Prints the daemon's messages as plain lines. On a terminal it adds the position and keys."""

from __future__ import annotations

import asyncio
import contextlib
import os
import re
import signal
import sys
from collections.abc import Callable
from dataclasses import replace

from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.excerpt import printable, render
from syntoniqd.client import Json
from syntoniqd.commands.table import COMMANDS
from syntoniqd.console.diagnostics import wants_color
from syntoniqd.console.foreground import Foreground
from syntoniqd.console.position_line import position_line
from syntoniqd.console.screen import Screen
from syntoniqd.engine.messages import Halt
from syntoniqd.processes.spawn import working_folder
from syntoniqd.session.event_bus import EventBus, Notice
from syntoniqd.session.session import Session
from syntoniqd.session.status import playing_status

_MOST_SHOWN = 10
_STYLES = {"warning": "\x1b[1;33m", "error": "\x1b[1;31m"}
KEYS = {key.key: (name, key) for name, command in COMMANDS.items() for key in command.keys}

_KEY = re.compile(r"\x1b[\[O][0-9;]*.|.", re.S)


class Console(contextlib.ExitStack):
    def __init__(self, bus: EventBus) -> None:
        super().__init__()
        self._bus, self._started_in = bus, working_folder()
        self._color = wants_color(sys.stdout)
        self._screen = Screen(sys.stdout)
        self.callback(self._screen.close)
        bus.notices.listen(self._show)

    def follow(self, session: Session, request: Callable[[str, Json], None]) -> None:
        """On a terminal, show the position on the last line, and run commands for key presses."""
        if not self._screen.is_live:
            return
        suspended = asyncio.Event()

        def typed(text: str) -> None:
            for key in keys_in(text):
                if key in KEYS:
                    command, declared = KEYS[key]
                    request(command, declared.arguments)
                elif key in ("?", "h"):
                    self._screen.print(help_line())

        def draw(_: None) -> None:
            shown = foreground.taken or not os.isatty(0)
            line = position_line(playing_status(session)) if shown else ""
            self._screen.set_footer(printable(line))

        async def pause_while_suspended() -> None:
            """Pause the music on Ctrl-Z, or the engine would play on with no daemon to stop it."""
            while await suspended.wait():
                was_playing = session.engine.position.state == "playing"
                session.engine.steer(Halt(rewind=False))
                await session.engine.settled()
                foreground.leave()
                suspended.clear()
                os.kill(os.getpid(), signal.SIGSTOP)
                if was_playing:
                    request("play", {})

        foreground = Foreground(typed)
        self.callback(foreground.close)
        self.callback(asyncio.create_task(pause_while_suspended()).cancel)
        asyncio.get_running_loop().add_signal_handler(signal.SIGTSTP, suspended.set)
        self._bus.changes.listen(draw)
        if foreground.taken:
            self._screen.print(help_line())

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
        """The diagnostic with paths relative to the musician's shell, where they can be clicked."""
        places = [
            replace(place, file=place.file.removeprefix(f"{self._started_in}/"))
            for place in (diagnostic.place, *diagnostic.related)
        ]
        return replace(diagnostic, place=places[0], related=tuple(places[1:]))


def keys_in(typed: str) -> list[str]:
    arrows = {"C": "→", "D": "←"}
    return [arrows.get(key[-1], "") if len(key) > 1 else key for key in _KEY.findall(typed)]


def help_line() -> str:
    by_help: dict[str, list[str]] = {}
    for _, key in KEYS.values():
        by_help.setdefault(key.help, []).append(key.key.replace(" ", "space"))
    listed = (
        f"{'/'.join(keys) if len(keys) < 3 else f'{keys[0]}-{keys[-1]}'} {help}"
        for help, keys in by_help.items()
    )
    return f"keys: {' · '.join(listed)}"

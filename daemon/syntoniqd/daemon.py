"""`syntoniqd watch` from start to finish."""

from __future__ import annotations

import asyncio
import contextlib
import os
import signal
import socket
import sys
import traceback
from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from syntoniqd.client import ControlError, Json, socket_path
from syntoniqd.console.console import Console
from syntoniqd.control.bindings import Bindings
from syntoniqd.control.commands import Commands
from syntoniqd.control.queue import CommandQueue
from syntoniqd.control.server import ControlServer
from syntoniqd.control.single_instance import listen_alone
from syntoniqd.log import VERBOSE, log
from syntoniqd.service.notify import Notifier
from syntoniqd.session.event_bus import EventBus
from syntoniqd.session.live_settings import LiveSettings
from syntoniqd.session.moved_project import bring_history_along
from syntoniqd.session.session import Session
from syntoniqd.settings.load import settings_files
from syntoniqd.web.listener import live_view
from syntoniqd.web.sharing import sharing

if TYPE_CHECKING:
    from syntoniqd.audio.recorder import Recorder

_FIRST_SOUND_SECONDS = 3


@dataclass(frozen=True)
class Launch:
    root: Path
    flags: Mapping[str, object]
    """The settings given on the command line, by dotted key."""
    config: Path | None
    record: Path | None
    paused: bool


def run(launch: Launch) -> None:
    files = settings_files(launch.root, launch.config)
    with listen_alone(socket_path(), launch.root) as listener:
        asyncio.run(Daemon(launch, files, listener).run())


class Daemon:
    def __init__(self, launch: Launch, files: list[Path], listener: socket.socket) -> None:
        self._launch, self._files, self._listener = launch, files, listener
        self._bus = EventBus(launch.root)
        self._notifier = Notifier()

    async def run(self) -> None:
        launch, bus, loop = self._launch, self._bus, asyncio.get_running_loop()
        loop.set_exception_handler(self._report_fault)
        with Console(bus) as console:
            os.chdir("/")  # the folder that we were started in may be deleted
            log(f"Python {sys.version.split()[0]} on {sys.platform}, with {launch.flags}")
            bus.tell(f"watching {launch.root}")
            bus.notices.listen(lambda notice: log(f"{notice.level}: {notice.text}"))
            bus.notices.listen(lambda notice: self._notifier.status(notice.text))
            async with self._recorder() as recorder:
                live_settings = LiveSettings(bus, self._files, launch.flags)
                bring_history_along(launch.root, bus)
                session = Session(launch.root, bus, live_settings, recorder, self._request)
                self._commands = Commands(session)
                self._queue = CommandQueue(self._commands)
                Bindings(session, self._request)
                server = ControlServer(self._commands, bus.events)
                for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                    if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                        loop.add_signal_handler(number, session.finished.set)
                try:
                    await session.start(paused=launch.paused)
                    console.follow(session, self._request)
                    await self._serve(session, server)
                finally:
                    self._notifier.stopping()
                    await session.stop()
                    server.stop()

    async def _serve(self, session: Session, server: ControlServer) -> None:
        # Sound comes first: the keyboard's process would take a core from the engine.
        sounding = asyncio.Event()
        stop_listening = self._bus.changes.listen(
            lambda _: sounding.set() if _has_begun(session) else None
        )
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(sounding.wait(), _FIRST_SOUND_SECONDS)
        stop_listening()
        session.keyboards.start()
        web = session.live_settings.settings.web
        page = live_view(session, self._commands, web.port) if web.enabled else None
        async with page or contextlib.nullcontext(), sharing(session, self._commands):
            await server.start(self._listener)
            self._notifier.ready()
            while not session.finished.is_set():
                if self._notifier.watchdog_interval:
                    self._notifier.watchdog()
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(
                        session.finished.wait(), self._notifier.watchdog_interval
                    )

    @contextlib.asynccontextmanager
    async def _recorder(self) -> AsyncIterator[Recorder | None]:
        if not (path := self._launch.record):
            yield None
            return
        from syntoniqd.audio.recorder import Recorder

        loop = asyncio.get_running_loop()

        def warn(text: str) -> None:
            loop.call_soon_threadsafe(self._bus.warn, text)

        try:
            recorder = Recorder(path, warn)
        except OSError as error:
            raise ControlError(f"cannot record to {path}: {error.strerror}") from None
        self._bus.tell(f"recording to {path}")
        try:
            yield recorder
        finally:
            await asyncio.to_thread(recorder.close)

    def _request(self, command: str, arguments: Json) -> None:
        """Queue a command from a pedal, a button or a terminal key. A refusal becomes a warning."""
        self._queue.add(command, arguments, lambda error: self._bus.warn(str(error)))

    def _report_fault(self, loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        error = context.get("exception")
        if error and (os.environ.get("SYNTONIQD_DEBUG") or os.environ.get(VERBOSE)):
            traceback.print_exception(error)
        self._bus.warn(f"internal error, and the music goes on: {error or context['message']!r}")


def _has_begun(session: Session) -> bool:
    """Whether start-up is over: the audio output is open, and the first score has been chosen.

    If that score is set to play, its playhead must also have begun to move.
    """
    at = session.engine.position
    is_waiting = session.engine.playing and at.state == "playing" and not at.beat
    return bool(session.output.opened and session.surveyed and not is_waiting)

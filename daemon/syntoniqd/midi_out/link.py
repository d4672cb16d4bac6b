"""The daemon's side of the process that sends the score as MIDI. It runs only while wanted."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterator

from syntoniqd.midi_out import messages
from syntoniqd.processes.common_messages import Complaint, ServerGone
from syntoniqd.processes.supervisor import Supervisor
from syntoniqd.processes.wire import Quit
from syntoniqd.settings.schema import MidiOutSettings, Settings
from syntoniqd.transport.loop import unknown_name
from syntoniqd.transport.piece import Piece


class MidiOutLink:
    def __init__(
        self,
        ring: int,
        engine: int,
        *,
        restate: Callable[[], None],
        warn: Callable[[str], None],
    ) -> None:
        """Prepare the link, without starting the process.

        `engine` is the socket on which the engine sends batches of events. `restate` asks the
        engine to begin again with a batch of all that is sounding.
        """
        self.process: Supervisor | None = None
        self._descriptors, self._restate, self._warn = [ring, engine], restate, warn
        self._setup: messages.Setup | None = None
        self._by_hand = messages.ByHand(frozenset())
        self._problems: list[str] = []
        self._leaving: asyncio.Task[None] | None = None
        self._stopped = False

    def configure(self, settings: Settings, pieces: list[Piece]) -> None:
        """Start, update or stop the process. `pieces` are the playing one and any to follow."""
        wanted, setup = settings.midi_out, None
        if wanted.is_on:
            named = [part for part in wanted.parts if part != "all"]
            played = [part for p in pieces for part in p.sheet.parts if wanted.takes(part)]
            parts = tuple(dict.fromkeys(named + played))
            setup = messages.Setup(wanted, settings.keyboard.midi_api, parts)
        before, self._problems = self._problems, list(_problems(wanted, pieces))
        for problem in self._problems:
            if problem not in before:
                self._warn(problem)
        if setup != self._setup and not self._stopped:
            same_system = setup and self._setup and setup.midi_api == self._setup.midi_api
            self._setup = setup
            self._run_if_wanted(afresh=not same_system)

    async def stop(self) -> None:
        """Stop the process, leaving no note on."""
        self._setup, self._stopped = None, True
        self._run_if_wanted()
        if self._leaving:
            await self._leaving

    def _run_if_wanted(self, *, afresh: bool = False) -> None:
        """Start, update or stop the process, to match the setup.

        `afresh` restarts it, as a change of MIDI system needs, since a JACK client may end only
        with its process.
        """
        if self._leaving:
            return  # two would take each other's batches
        if self.process and self._setup and not afresh:
            self.process.send(self._setup)
        elif self.process:
            self._leaving = asyncio.create_task(self._leave(self.process))
        elif self._setup:
            self.process = Supervisor(
                "midi_out",
                on_start=self._send_state,
                on_message=self._hear,
                on_loss=lambda cause: self._warn(f"the score's MIDI {cause}; starting it again"),
                patience=2,
                descriptors=self._descriptors,
            )
            self.process.start()

    async def _leave(self, process: Supervisor) -> None:
        await process.stop()
        self.process = self._leaving = None
        self._run_if_wanted()

    def _send_state(self) -> None:
        if self.process:
            self.process.send((self._setup, self._by_hand) if self._setup else Quit())

    def _hear(self, message: object) -> None:
        match message:
            case messages.OutOfStep():
                self._restate()
            case messages.ByHand():
                self._by_hand = message
            case Complaint(text):
                self._warn(text)
            case ServerGone() if self.process:
                self.process.restart()


def _problems(wanted: MidiOutSettings, pieces: list[Piece]) -> Iterator[str]:
    if wanted.connect and not wanted.is_on:
        yield "midi_out.connect has nothing to send; set midi_out.parts or midi_out.clock"
    if not pieces:
        return
    written, clock = list(pieces[-1].sheet.written_parts), messages.CLOCK
    for part in wanted.parts:
        if part not in ("all", *written):
            yield f"in midi_out.parts, {unknown_name('part', part, written)}"
    if wanted.clock and clock in written and wanted.takes(clock):
        yield f"the part '{clock}' shares its port with MIDI clock; give the part another name"

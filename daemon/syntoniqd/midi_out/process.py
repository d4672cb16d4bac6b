"""The process that sends the score as MIDI, timed by the score's audio output.

If it loses track of what should sound, it ends every note and asks the engine to list them again.
"""

from __future__ import annotations

import gc
import math
import pickle
import select
import socket
import sys
import time

from syntoniqd.audio.device import Device
from syntoniqd.audio.ring import Ring
from syntoniqd.log import ignoring
from syntoniqd.midi.ports import MidiError
from syntoniqd.midi.systems import open_outputs
from syntoniqd.midi_out import messages
from syntoniqd.midi_out.connections import CLIENT, Connections
from syntoniqd.midi_out.player import MidiPlayer
from syntoniqd.processes.common_messages import Complaint, ServerGone
from syntoniqd.processes.parent import Parent
from syntoniqd.processes.priority import real_time_priority
from syntoniqd.processes.wire import Quit

_REFRESH_SECONDS, _RETRY_SECONDS = 0.1, 0.5
_SHORTEST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 0.0005, 0.01
_SILENT_ENGINE_SECONDS = 0.6
_PROBLEM_SECONDS = 1
"""How long a problem must last to be reported. A shorter one may be a synthesizer starting up."""
_STALL_SECONDS = 0.4


class RingClock:
    """Estimates how far the audio output has read in the ring buffer, even between its reads."""

    def __init__(self) -> None:
        self.stalled = False
        self._frame = self._looked = self._moved = 0.0
        self._read = -1

    def seconds(self, read: int, now: float, device: Device) -> float:
        """Estimate the output's position in the ring at `now`, when it has taken `read` frames.

        At the moment that a period is taken, the position is that period's start.
        """
        if read != self._read:
            self._read, self._moved = read, now
        self.stalled = now > self._moved + _STALL_SECONDS + device.burst / device.rate
        steady = self._frame + (now - self._looked) * device.rate
        self._frame, self._looked = min(max(steady, read - device.period), read), now
        return self._frame / device.rate


def lead(device: Device, midi_system: str) -> float:
    """How many seconds before the audio output takes a frame its MIDI message must be sent.

    If both go through JACK, the message leaves a period later, and then has the sound's latency.
    """
    together = device.output == midi_system == "jack"
    return device.period / device.rate - (0 if together else device.latency)


class Sender:
    def __init__(
        self,
        parent: Parent,
        ring: Ring,
        engine: socket.socket,
        setup: messages.Setup,
        by_hand: messages.ByHand,
    ) -> None:
        self._parent, self._ring, self._engine = parent, ring, engine
        self._by_hand = by_hand
        self._player = MidiPlayer(setup, self._send, self._warn)
        self._connections: Connections | None = None
        self._clock, self._device = RingClock(), Device("null")
        self._expected: int | None = None
        """The number of the next batch of events expected from the engine.

        It is None while we wait for the engine to start again from batch 0.
        """
        self._problems: dict[str, float] = {}
        """The current problems, each with the time at which to report it."""
        self._heard = self._next_ask = self._next_refresh = self._next_try = 0.0
        self._server_gone = False

    def run(self) -> None:
        self._refresh()
        while self._next_batch():  # meant for the process before this one
            pass
        self._ask()
        while not isinstance(message := self._parent.receive(0), Quit):
            if isinstance(message, messages.Setup):
                self._configure(message)
            while batch := self._next_batch():
                self._take(batch)
            wait = self._play()
            if time.monotonic() >= self._next_refresh:
                self._refresh()
            else:
                select.select([self._engine], [], [], wait)
        if self._connections and not self._server_gone:
            self._connections.close()

    def _configure(self, setup: messages.Setup) -> None:
        old, new, self._player.setup = self._player.setup.settings, setup.settings, setup
        if self._connections and (old.tuning, old.bend_range) != (new.tuning, new.bend_range):
            self._connections.renew()
        self._next_refresh = self._next_try = 0

    def _next_batch(self) -> messages.Batch | None:
        try:
            data = self._engine.recv(messages.LONGEST_BATCH, socket.MSG_DONTWAIT)
        except BlockingIOError:
            return None
        batch: messages.Batch = pickle.loads(data)
        return batch

    def _take(self, batch: messages.Batch) -> None:
        self._heard, self._device = time.monotonic(), batch.device
        if batch.number != self._expected:
            self._reset_sequence()
        if batch.number in (0, self._expected):
            self._expected = batch.number + 1
            self._player.add(batch)
        elif not self._clock.stalled and self._heard >= self._next_ask:
            self._ask()

    def _play(self) -> float:
        """Send what is due, and return the seconds until there is more to do."""
        now, device = time.monotonic(), self._device
        position = self._clock.seconds(self._ring.read, now, device)
        if self._clock.stalled or now > self._heard + _SILENT_ENGINE_SECONDS:
            self._reset_sequence()
        system = self._connections.outputs.system if self._connections else ""
        position += lead(device, system) - self._player.setup.settings.offset_ms / 1000
        self._player.advance(position)
        if (wait := self._player.due - position) == math.inf:
            return _REFRESH_SECONDS
        return min(max(wait, _SHORTEST_WAIT_SECONDS), _LONGEST_WAIT_SECONDS)

    def _reset_sequence(self) -> None:
        if self._expected is not None:
            self._expected = None
            self._player.forget()

    def _ask(self) -> None:
        self._next_ask = time.monotonic() + _RETRY_SECONDS
        self._parent.send(messages.OutOfStep())

    def _refresh(self) -> None:
        self._parent.beat()
        if not self._connections and time.monotonic() >= self._next_try:
            self._open()
        if self._connections and not self._server_gone:
            with ignoring(MidiError):
                self._report(self._connections.refresh())
            if self._connections.by_hand != self._by_hand.connections and not self._server_gone:
                self._by_hand = messages.ByHand(self._connections.by_hand)
                self._parent.send(self._by_hand)
        self._next_refresh = time.monotonic() + _REFRESH_SECONDS

    def _open(self) -> None:
        try:
            outputs = open_outputs(self._player.setup.midi_api, CLIENT, self._lose_server)
        except MidiError as error:
            self._next_try = time.monotonic() + _RETRY_SECONDS
            advice = error.fix or "it will be sent once there is one"
            self._report([f"midi_out is silent, with no MIDI system ({error}); {advice}"])
        else:
            self._connections = Connections(outputs, self._player, self._by_hand.connections)

    def _report(self, problems: list[str]) -> None:
        """Warn once of each problem that has lasted long enough."""
        now = time.monotonic()
        self._problems = {p: self._problems.get(p, now + _PROBLEM_SECONDS) for p in problems}
        for problem, due in self._problems.items():
            if now >= due:
                self._problems[problem] = math.inf
                self._warn(problem)

    def _lose_server(self) -> None:
        self._server_gone = True
        self._parent.send(ServerGone())

    def _send(self, port: str, message: bytes) -> None:
        if self._connections and not self._server_gone:
            self._connections.send(port, message)

    def _warn(self, text: str) -> None:
        self._parent.send(Complaint(text))


def main(line: socket.socket, ring: int, engine: int) -> None:
    sys.setswitchinterval(0.0002)  # the longest that JACK's callback waits for this thread
    gc.freeze()
    parent = Parent(line)
    if not isinstance(state := parent.receive(), Quit):
        with real_time_priority(3):
            Sender(parent, Ring(ring), socket.socket(fileno=engine), *state).run()
    parent.flush()

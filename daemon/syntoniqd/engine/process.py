"""The score engine's process: a performance, the ring that it feeds, and the line to the daemon."""

from __future__ import annotations

import math
import signal
import socket
import sys
import time
from dataclasses import replace

from syntoniqd.audio.ring import Ring
from syntoniqd.engine import messages
from syntoniqd.engine.midi_feed import MidiLine
from syntoniqd.engine.performance import Performance
from syntoniqd.engine.ring_feeder import RingFeeder
from syntoniqd.processes.parent import Parent
from syntoniqd.processes.priority import real_time_priority
from syntoniqd.processes.wire import Quit

_SHORTEST_REST_SECONDS, _LONGEST_REST_SECONDS = 0.002, 0.1
_REPORT_SECONDS = 0.04
_FADE_OUT_SECONDS = 0.15
_HUNG_SECONDS = 0.75
"""The processor seconds that one turn of the engine's loop may use before it counts as hung.

Processor time is used so that an engine on a busy machine is not taken for hung.
"""


class _HungError(Exception):
    pass


class Engine:
    def __init__(self, parent: Parent, ring: Ring, midi: MidiLine, opening: messages.Open) -> None:
        self._parent, self._midi = parent, midi
        self._feeder = RingFeeder(ring, opening.device, parent.send if opening.recording else None)
        self._performance: Performance | None = None
        self._orders_taken = 1
        self._told = messages.EngineReport(0, messages.Position(), [], 0)
        self._told_at = 0.0
        self._turn_began = time.thread_time()

    def run(self) -> None:
        """Play until told to quit. On a hang or crash, tell the daemon which version played."""
        signal.signal(signal.SIGVTALRM, self._check_turn)
        signal.setitimer(signal.ITIMER_VIRTUAL, _HUNG_SECONDS / 4, _HUNG_SECONDS / 4)
        try:
            self._take_turns()
        except Exception as error:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            if self._performance:
                version = self._performance.transport.piece.version
                self._parent.send(messages.Failing(version, isinstance(error, _HungError)))
                self._parent.flush()
            raise
        self._fade_out()

    def _check_turn(self, *_: object) -> None:
        if time.thread_time() - self._turn_began > _HUNG_SECONDS:
            raise _HungError

    def _take_turns(self) -> None:
        while not isinstance(order := self._parent.receive(self._rest()), Quit):
            self._turn_began = time.thread_time()
            self._parent.beat()
            if order is not None:
                self._obey(order)
                self._orders_taken += 1
            if self._performance:
                self._performance.load_renderers()
            self._feeder.step(self._performance)
            self._send_midi()
            self._report()

    def _rest(self) -> float:
        rest = self._feeder.rest
        return rest and min(max(rest, _SHORTEST_REST_SECONDS), _LONGEST_REST_SECONDS)

    def _obey(self, order: messages.Open | messages.Begin | messages.Steering) -> None:
        if isinstance(order, messages.Open):
            self._feeder.device = order.device
        elif isinstance(order, messages.Begin):
            self._performance = Performance(order, self._feeder.device.rate, "real-time")
        elif self._performance:
            self._performance.obey(order)

    def _send_midi(self) -> None:
        if (performance := self._performance) and performance.midi.settings.is_on:
            self._midi.send(performance.midi, self._feeder.device, self._feeder.origin(performance))

    def _fade_out(self) -> None:
        if self._performance:
            self._performance.fade_out(_FADE_OUT_SECONDS)
            heard = _FADE_OUT_SECONDS + self._feeder.lookahead + self._feeder.device.latency
            deadline = time.monotonic() + heard + 0.05
            while time.monotonic() < deadline:
                self._feeder.step(self._performance)
                time.sleep(self._rest())
        self._parent.flush()

    def _report(self) -> None:
        performance, feeder = self._performance, self._feeder
        events = performance.events if performance else []
        done = self._orders_taken - (len(performance.deferred) if performance else 0)
        urgent = events or done != self._told.orders_done
        if not urgent and time.monotonic() - self._told_at < _REPORT_SECONDS:
            return
        self._told_at, position = time.monotonic(), messages.Position()
        if performance:
            lead = feeder.lookahead + feeder.device.latency + performance.midi.lead
            position = replace(performance.position(), lead=lead)
        if urgent or position != self._told.position:
            told = [
                messages.Underrun(feeder.grow()) if isinstance(event, messages.Underrun) else event
                for event in events
            ]
            events.clear()
            heard_at = feeder.heard_at(performance.lead if performance else 0)
            self._told = messages.EngineReport(done, position, told, feeder.lookahead, heard_at)
            self._parent.send(self._told)


def main(line: socket.socket, ring: int, midi: int) -> None:
    sys.setswitchinterval(0.001)
    with real_time_priority(2):
        parent = Parent(line)
        parent.keep_beating(math.inf)  # for as long as the output takes to open
        opening = parent.receive()
        parent.keep_beating(0)
        if isinstance(opening, messages.Open):
            Engine(parent, Ring(ring), MidiLine(midi), opening).run()

"""The score engine's process: an output, a performance, and the line to the daemon."""

from __future__ import annotations

import gc
import os
import sys
import time
from typing import NoReturn

from syntoniqd.audio.device import Device
from syntoniqd.audio.orchestra import Orchestra, built_in_orchestra
from syntoniqd.audio.outputs import Lookout, open_first
from syntoniqd.audio.synth import Synth
from syntoniqd.audio.tape import cut
from syntoniqd.engine import orders
from syntoniqd.engine.performance import Performance
from syntoniqd.processes.parent import Parent
from syntoniqd.processes.priority import real_time_priority

_TICK_SECONDS, _RESTING_TICK_SECONDS = 0.008, 0.1
_BULLETIN_SECONDS = 0.04
_STUCK_SECONDS = 0.7
_OPENING_SECONDS = 10
_FADE_OUT_SECONDS = 0.15


class Engine:
    def __init__(self, parent: Parent, opening: orders.Open) -> None:
        self._parent, self._opening = parent, opening
        self._performance: Performance | None = None
        self._lookout: Lookout | None = None
        self._tidings: list[orders.Tidings] = []
        self._orders_done = 1
        self._told = orders.Bulletin(0, orders.Position(), [])
        self._told_at = 0.0
        self._stuck_checks = 0
        self._open(opening.orchestra or built_in_orchestra(), 1)

    def run(self) -> NoReturn:
        while True:
            playing = self._performance and self._performance.transport.state == "playing"
            order = self._parent.receive(_TICK_SECONDS if playing else _RESTING_TICK_SECONDS)
            self._parent.beat()
            if order is not None:
                self._obey(order)
                self._orders_done += 1
            if self._performance:
                self._performance.tick()
            self._mind_the_output()
            self._report()

    def _obey(self, order: orders.Order) -> None:
        if isinstance(order, orders.Open):
            self._opening = order
            self._change_output()
        elif isinstance(order, orders.Begin):
            self._performance = Performance(self._synth, self._reopen, order)
        elif isinstance(order, orders.Quit):
            self._synth.set_gain(0, _FADE_OUT_SECONDS)
            time.sleep(2 * _FADE_OUT_SECONDS + 0.05)  # from a gain of up to 2
            self._send_tape()
            self._parent.flush()
            self._synth.close()
            os._exit(0)
        elif self._performance:
            self._performance.obey(order)

    def _open(self, orchestra: Orchestra, gain: float) -> None:
        def start(device: Device) -> Synth:
            return Synth(orchestra, device, tapped=self._opening.recording, gain=gain)

        self._parent.vouch(_OPENING_SECONDS)
        self._synth, problem = open_first(self._opening.audio, start, self._opening.frozen)
        self._opening = self._opening._replace(frozen=None)
        self._parent.vouch(0)
        if self._lookout:
            self._lookout.cancel()
        self._lookout = Lookout(self._opening.audio) if problem else None
        self._tidings.append(orders.Opened(self._synth.device, problem))
        self._progress = -1, time.monotonic(), time.process_time()

    def _reopen(self, orchestra: Orchestra, gain: float) -> Synth:
        self._send_tape()
        self._synth.close()
        self._open(orchestra, gain)
        return self._synth

    def _change_output(self) -> None:
        if self._performance:
            self._performance.change_output()
        else:
            self._reopen(self._synth.orchestra, 1)

    def _mind_the_output(self) -> None:
        if self._lookout and self._lookout.found:
            self._change_output()
        elif not self._synth.running:
            output = self._synth.device.output
            self._change_output()
            if self._synth.device.output == output:
                self._tidings.append(orders.Trouble("ended by itself", "unknown"))
        sample, since, used = self._progress
        if self._synth.now != sample:
            self._progress = self._synth.now, time.monotonic(), time.process_time()
            self._stuck_checks = 0
        elif (waited := time.monotonic() - since) > _STUCK_SECONDS:
            # The second look is for a process that was itself held up, Csound and all.
            self._stuck_checks += 1
            if self._stuck_checks > 2:
                self._give_up(spinning=time.process_time() - used > waited / 3)

    def _give_up(self, *, spinning: bool) -> NoReturn:
        """A thread that is stuck inside Csound cannot be stopped, so the process has to go."""
        endless = orders.Trouble("is caught in an endless loop", "template")
        deaf = orders.Trouble("has lost its output", "output")
        self._tidings.append(endless if spinning else deaf)
        self._report()
        self._parent.flush()
        os._exit(1)

    def _report(self) -> None:
        performance = self._performance
        if performance:
            self._tidings += performance.tidings
            performance.tidings.clear()
        urgent = self._tidings or self._orders_done != self._told.orders_done
        if not urgent and time.monotonic() - self._told_at < _BULLETIN_SECONDS:
            return
        self._told_at = time.monotonic()
        self._tidings += self._synth.complaints()
        position = performance.position() if performance else orders.Position()
        if urgent or self._tidings or position != self._told.position:
            self._told = orders.Bulletin(self._orders_done, position, self._tidings)
            self._tidings = []
            self._parent.send(self._told)
        self._send_tape()

    def _send_tape(self) -> None:
        if self._opening.recording and (block := cut(self._synth)):
            self._parent.send(block)


def main() -> None:
    gc.freeze()
    sys.setswitchinterval(0.001)
    with real_time_priority(2):
        parent = Parent()
        while (opening := parent.receive(0.1)) is None:
            parent.beat()
        if isinstance(opening, orders.Open):
            Engine(parent, opening).run()


if __name__ == "__main__":
    main()

"""The live path from a saved file to samples, run offline on Csound's sample clock."""

from dataclasses import replace

import numpy as np

from syntoniqd.audio.device import Device
from syntoniqd.audio.synth import Synth
from syntoniqd.compiling.build import build
from syntoniqd.compiling.version import Job
from syntoniqd.engine import orders
from syntoniqd.engine.performance import LOOKAHEAD_SECONDS, Performance
from syntoniqd.transport.loop import Loop
from tests.support.audio import RATE, runs

_TICK = 384


class Rehearsal:
    """Times are seconds from the first beat. A command acts 60 ms after it is given."""

    def __init__(self, path, loop="..", tempo_percent=100, **controls):
        self.path, self.diagnostics, self.restarts = path, (), 0
        self._number, self._blocks, self._elapsed = 0, [], 0
        version = self._compile(path)
        assert version, self.diagnostics
        self.controls = orders.Controls(**controls)
        self._synth = self._open(version.orchestra, 1)
        loop = loop and Loop(loop)
        begin = orders.Begin(version, self.controls, tempo_percent, loop, "playing", None)
        self.performance = Performance(self._synth, self._reopen, begin)
        self._lead = round(LOOKAHEAD_SECONDS * RATE)

    def save(self, text=None, path=None, *, broken=False):
        """With no text, it is a file that the score depends on that has changed."""
        path = path or self.path
        if text is not None:
            path.write_text(text)
        version = self._compile(path)
        assert (version is None) == broken, self.diagnostics
        if version:
            self.order(orders.Arm(version))

    def order(self, order):
        self.performance.obey(order)

    def adjust(self, **controls):
        self.controls = replace(self.controls, **controls)
        self.order(self.controls)

    def until(self, seconds, *, stalled=False):
        """While `stalled`, Csound goes on but Python does not."""
        end = self._lead + round(seconds * RATE)
        while self._elapsed < end:
            if not stalled:
                self.performance.tick()
            self._synth.perform(self._synth.now + min(_TICK, end - self._elapsed))
            self._blocks.append(self._synth.take_tap())
            self._elapsed += len(self._blocks[-1])
        return self

    def samples(self, channel=0):
        return np.concatenate([block[:, channel] for block in self._blocks])[self._lead :]

    def at(self, seconds, channel=0):
        """With the meter template: the Hz (channel 0) or the level (1) at a moment."""
        return self.samples(channel)[round(seconds * RATE)] * (10 if channel else 10000)

    def runs(self):
        return runs(self.samples())

    def heard(self):
        return [round(run.hz) for run in self.runs()]

    def tidings(self, kind):
        return [tiding for tiding in self.performance.tidings if isinstance(tiding, kind)]

    def _compile(self, path):
        outcome = build(Job(path, RATE))
        self.diagnostics, self._number = outcome.diagnostics, self._number + 1
        version = outcome.version
        return version and replace(version, piece=replace(version.piece, version=self._number))

    def _open(self, orchestra, gain):
        return Synth(orchestra, Device("offline"), tapped=True, gain=gain)

    def _reopen(self, orchestra, gain):
        self._synth.close()
        self._synth, self.restarts = self._open(orchestra, gain), self.restarts + 1
        return self._synth

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._synth.close()

"""The live path from a saved file to samples, with real renderers, on a clock of frames alone."""

from dataclasses import replace

import numpy as np

from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.engine.messages import Arm, Begin, Controls, Rehearse
from syntoniqd.engine.performance import Performance
from syntoniqd.engine.ring_feeder import LOOKAHEAD_SECONDS
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.rehearsal import Rehearsal as Record
from tests.support.audio import RATE, runs

_STEP = 480
_LOADING_SECONDS = 30


def _of_the_record(controls):
    return {name: controls.pop(name) for name in ("mix", "click") if name in controls}


class Rehearsal:
    """Times are seconds from the first beat. A command acts 60 ms after it is given.

    A renderer loads and renders in no time at all, unless a test replaces `load_renderers` or
    `overdue`.
    """

    def __init__(self, path, loop="..", tempo_percent=100, channels=2, **controls):
        self.path, self.diagnostics = path, ()
        self._number, self._blocks, self._heard, self._channels = 0, [], 0, channels
        version = self._compile(path)
        assert version, self.diagnostics
        self.record = Record(loop and Loop(loop), tempo_percent, **_of_the_record(controls))
        self.controls = Controls(**controls)
        begin = Begin(version, self.controls, self.record, "playing", None)
        self.performance = Performance(begin, RATE)
        self.load_renderers()

    def save(self, text=None, path=None, *, broken=False):
        """With no text, it is a file that the score depends on that has changed."""
        path = path or self.path
        if text is not None:
            path.write_text(text)
        version = self._compile(path)
        assert (version is None) == broken, self.diagnostics
        if version:
            self.order(Arm(version))

    def order(self, order):
        self.performance.obey(order)
        self.load_renderers()

    def adjust(self, **controls):
        self.record = self.record._replace(**_of_the_record(controls))
        self.controls = replace(self.controls, **controls)
        self.order(Rehearse(str(self.path), self.record))
        self.order(self.controls)

    def until(self, seconds, *, stalled=False):
        """While `stalled`, the output goes on but the engine does not."""
        performance, self._heard = self.performance, round(seconds * RATE)
        ahead = round((seconds + LOOKAHEAD_SECONDS) * RATE)
        while (count := min(_STEP, ahead - performance.lead - performance.frame)) > 0:
            if stalled:
                performance.skip(count)
                self._blocks.append(np.zeros((count, self._channels)))
            else:
                self.load_renderers()
                self._blocks.append(performance.render(count, self._channels, self.overdue))
        return self

    def frames(self):
        return np.concatenate(self._blocks)[: self._heard].astype(float)

    def samples(self, channel=0):
        return self.frames()[:, channel]

    def at(self, seconds, channel=0):
        """With the meter template: the Hz (channel 0) or the level (1) at a moment."""
        return self.samples(channel)[round(seconds * RATE)] * (10 if channel else 10000)

    def runs(self):
        return runs(self.samples())

    def heard(self):
        return [round(run.hz) for run in self.runs()]

    def events(self, kind):
        return [event for event in self.performance.events if isinstance(event, kind)]

    def load_renderers(self):
        self.performance.load_renderers(_LOADING_SECONDS)

    def overdue(self):
        return False

    def _compile(self, path):
        result = build(CompileRequest(path, RATE))
        self.diagnostics, self._number = result.diagnostics, self._number + 1
        version = result.version
        return version and replace(version, piece=replace(version.piece, version=self._number))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.performance.close()

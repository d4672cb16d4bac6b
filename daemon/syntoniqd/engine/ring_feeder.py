"""Keeps the ring buffer filled with samples, a little ahead of the audio output."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

import numpy as np

from syntoniqd.audio.block import Block, Frames
from syntoniqd.audio.device import Device
from syntoniqd.audio.ring import FRAMES, Ring
from syntoniqd.audio.underruns import RecentUnderruns
from syntoniqd.engine.messages import Underrun
from syntoniqd.engine.performance import Performance

LOOKAHEAD_SECONDS = 0.06
"""The usual number of seconds that the engine renders ahead of the audio output.

More would survive longer stalls, but a command must be heard within 100 ms.
"""

_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.045, 0.5
_WITH_LATENCY_SECONDS = 0.085
_STEP_SECONDS, _MOST_STEPS = 0.01, 2
_SPARE_SECONDS = 0.025
_RENDERER_SECONDS = 0.04
"""The least time, in seconds, that a renderer is given to deliver its samples.

A renderer that is too slow then stutters, but is still heard.
"""
_STOPPED_OUTPUT_SECONDS = 0.4


class RingFeeder:
    def __init__(self, ring: Ring, device: Device, record: Callable[[Block], None] | None) -> None:
        self.device = device
        self._ring, self._record, self._underruns = ring, record, RecentUnderruns()
        self._growth = 1.0
        self._step = round(_STEP_SECONDS * device.rate)
        self._written = ring.read + device.burst
        self._resting = False

    @property
    def lookahead(self) -> float:
        """The seconds of sound to render ahead of the audio output.

        It is less for an output with high latency, and more for an output that reads large bursts.
        """
        device = self.device
        usual = min(LOOKAHEAD_SECONDS, _WITH_LATENCY_SECONDS - device.latency)
        needed = (device.burst + device.period) / device.rate + _SPARE_SECONDS
        grown = min(max(usual, _SHORTEST_SECONDS) * self._growth, _LONGEST_SECONDS)
        return min(max(grown, needed), 0.9 * FRAMES / device.rate)

    @property
    def rest(self) -> float:
        """The seconds until the ring buffer has room for the next block of samples."""
        if self._resting:
            return math.inf
        return max(0, self._step - self._room) / self.device.rate

    def origin(self, performance: Performance) -> float:
        """The offset in seconds from the performance's clock to the ring buffer's clock.

        The offset grows while the engine is idle.
        """
        return (self._written - performance.frame) / self.device.rate

    def step(self, performance: Performance | None) -> None:
        rested = self._resting
        self._resting = not self._record and (performance is None or performance.can_rest)
        if rested:
            self._written = max(self._written, self._ring.read + self._ahead - self._step)
        if self.rest:
            return
        if (behind := self._ring.read - self._written) > 0:
            gap = behind + self.device.burst + 2 * self._step
            self._written += gap
            self._send(np.zeros((gap, self.device.channels), np.float32))
            if performance and performance.frame:
                performance.skip(gap)
                performance.events.append(Underrun())
        # Under load there is more room, and longer steps spend less on going to and fro.
        start, count = self._written, min(max(self._room, self._step), _MOST_STEPS * self._step)
        if performance:
            frames = performance.render(count, self.device.channels, self._deadline())
        else:
            frames = np.zeros((count, self.device.channels), np.float32)
        if performance and performance.frame and start < self._ring.read <= start + count:
            performance.events.append(Underrun())  # too little of one for the next step to see
        self._ring.write(start, frames)
        self._written += count
        self._send(frames)

    def heard_at(self, frames: int) -> float:
        """The monotonic time at which the sound `frames` past the last written frame is heard."""
        waiting = max(self._written - self._ring.read, 0) + frames
        return time.monotonic() + waiting / self.device.rate + self.device.latency

    def grow(self) -> bool:
        """Record an underrun, and lengthen the look-ahead if underruns keep coming.

        Returns whether the look-ahead grew.
        """
        before = self.lookahead
        if self._underruns.keep_coming(time.monotonic()) and before < _LONGEST_SECONDS:
            self._growth *= 2
        return self.lookahead > before

    @property
    def _ahead(self) -> int:
        return round(self.lookahead * self.device.rate)

    @property
    def _room(self) -> int:
        return self._ring.read + self._ahead - self._written

    def _deadline(self) -> Callable[[], bool]:
        """Make a function that says whether a renderer's samples are overdue.

        Lateness is measured mainly by how far the audio output has played, so that a stall of the
        whole machine is not blamed on the renderer.
        """
        device, ring = self.device, self._ring
        least = ring.read + device.burst + round(_RENDERER_SECONDS * device.rate)
        due = max(self._written - device.burst, least)
        latest = time.monotonic() + self.lookahead + _STOPPED_OUTPUT_SECONDS
        return lambda: ring.read >= due or time.monotonic() > latest

    def _send(self, frames: Frames) -> None:
        if self._record:
            channels, rate = self.device.channels, self.device.rate
            taken = time.monotonic() + (self._written - self._ring.read) / rate
            self._record(Block(frames.tobytes(), channels, rate, self._written, taken))

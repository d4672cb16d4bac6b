"""Stretches of an engine's output, on their way to the recorder."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from syntoniqd.audio.synth import Synth


class Block(NamedTuple):
    data: bytes
    """Interleaved 32-bit floats."""
    channels: int
    rate: int
    end: int
    """Where it ends on its engine's sample clock."""
    taken: float
    """The same moment on the monotonic clock, which all processes share."""
    silent: bool


def cut(synth: Synth) -> Block | None:
    """A tapped Synth's output since the last cut."""
    frames = synth.take_tap()
    if not len(frames):
        return None
    data = frames.clip(-4, 4).astype("float32").tobytes()
    rate = synth.device.rate
    return Block(data, synth.channels, rate, synth.tap_end, time.monotonic(), not frames.any())

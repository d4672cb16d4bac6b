"""A ring buffer in shared memory, which carries the score's sound from the engine to the output."""

from __future__ import annotations

import mmap

import numpy as np

from syntoniqd.audio.block import Frames
from syntoniqd.audio.device import MOST_CHANNELS

FRAMES = 1 << 16

_READ, _WRITTEN, _BURST = range(3)
_HEADER = 64


class Ring:
    """A ring buffer with one writer and one reader. The reader is the clock, and never waits."""

    def __init__(self, descriptor: int) -> None:
        """Map the ring buffer into memory from the open file `descriptor`, which may be empty.

        An unused channel costs no memory.
        """
        with open(descriptor, "r+b", closefd=False) as file:
            file.truncate(_HEADER + 4 * FRAMES * MOST_CHANNELS)
        memory = mmap.mmap(descriptor, 0)
        self._counts = memoryview(memory)[:_HEADER].cast("q")
        samples = np.frombuffer(memory, np.float32, offset=_HEADER)
        self._samples = samples.reshape(MOST_CHANNELS, FRAMES).T

    @property
    def read(self) -> int:
        return self._counts[_READ]

    def expect(self, burst: int) -> None:
        """Record `burst`, the number of frames that the writer keeps ready for a single read."""
        self._counts[_BURST] = burst

    def write(self, start: int, frames: Frames) -> None:
        """Write frames from the frame `start` on, with silence for any that were skipped."""
        if (skipped := start - max(self._counts[_WRITTEN], self.read)) > 0:
            self._samples[np.arange(start - skipped, start) % FRAMES, : frames.shape[1]] = 0
        at = start % FRAMES
        first = min(len(frames), FRAMES - at)
        self._samples[at : at + first, : frames.shape[1]] = frames[:first]
        self._samples[: len(frames) - first, : frames.shape[1]] = frames[first:]
        self._counts[_WRITTEN] = start + len(frames)

    def pull(self, count: int, channels: int) -> Frames | None:
        read, frames = self._counts[_READ], None
        if ready := max(0, min(count, self._counts[_WRITTEN] - read)):
            at = read % FRAMES
            first = min(ready, FRAMES - at)
            frames = self._samples[at : at + first, :channels]
            if first < count:
                rest = self._samples[: ready - first, :channels]
                frames = np.concatenate(
                    [frames, rest, np.zeros((count - ready, channels), np.float32)]
                )
        # When a period has just grown, the music waits for the writer and loses nothing.
        self._counts[_READ] = read + (ready if count > self._counts[_BURST] else count)
        return frames

"""The building blocks for mixing audio, for both the score and the keys. Times are in frames."""

from __future__ import annotations

import numpy as np

from syntoniqd.audio.block import Frames
from syntoniqd.audio.level_guard import TemplateGuard

SILENCE = 1e-5
LONGEST_TAIL_SECONDS = 30
LONGEST_GAP_SECONDS = 3
"""How long a renderer must be silent before we assume that no echo is still to come."""
CROSSFADE_SECONDS = 0.008
VOLUME_SECONDS = 0.02


class Fader:
    def __init__(self, gain: float = 1) -> None:
        self._times, self._gains = (-1, 0), (gain, gain)

    def move(self, gain: float, start: int, frames: int) -> None:
        now = float(np.interp(start, self._times, self._gains))
        self._times, self._gains = (start, start + max(frames, 1)), (now, gain)

    def is_closed(self, time: int) -> bool:
        return time >= self._times[1] and not self._gains[1]

    def apply(self, frames: Frames, start: int) -> Frames:
        if start >= self._times[1]:
            return frames if self._gains[1] == 1 else frames * np.float32(self._gains[1])
        gains = np.interp(np.arange(start, start + len(frames)), self._times, self._gains)
        return (frames * gains[:, None]).astype(np.float32)


class MixerInput:
    """The sound of one renderer as it enters a mix, from its first note until it dies away."""

    def __init__(self, guard: TemplateGuard, rate: int) -> None:
        self.fading = False
        self._guard, self._rate, self._fader = guard, rate, Fader()
        self._last_sound = self._last_used = 0

    def fade_in(self, start: int) -> None:
        self._fader = Fader(0)
        self._fader.move(1, start, round(CROSSFADE_SECONDS * self._rate))

    def fade_out(self, start: int, seconds: float = CROSSFADE_SECONDS) -> None:
        if not self.fading:
            self._fader.move(0, start, round(seconds * self._rate))
        self.fading = True

    def add_to(self, mix: Frames, frames: Frames, start: int, *, in_use: bool) -> None:
        """Add `frames` to the end of `mix`.

        If this input is not `in_use`, it is faded out once it falls silent or has rung on for too
        long.
        """
        frames, end = self._guard.apply(frames), start + len(frames)
        if in_use:
            self._last_used = end
        if self._guard.peak > SILENCE:
            self._last_sound = end
        if self.is_quiet(end) and end - self._last_used > LONGEST_GAP_SECONDS * self._rate:
            self.fade_out(end)
        elif end - self._last_used > LONGEST_TAIL_SECONDS * self._rate:
            self.fade_out(end, seconds=1)
        add_channels(mix[len(mix) - len(frames) :], self._fader.apply(frames, start))

    def is_quiet(self, time: int) -> bool:
        return time - self._last_sound > LONGEST_GAP_SECONDS * self._rate

    def is_spent(self, time: int) -> bool:
        return self.fading and self._fader.is_closed(time)


def add_channels(mix: Frames, frames: Frames) -> None:
    """Add `frames` to `mix`. Mono goes to the first two channels, and extra channels wrap round."""
    width = mix.shape[1]
    if frames.shape[1] == 1:
        mix[:, :2] += frames
        return
    for first in range(0, frames.shape[1], width):
        some = frames[:, first : first + width]
        mix[:, : some.shape[1]] += some


def click(rate: int, *, accent: bool) -> Frames:
    """The samples of a metronome click. It starts at its peak, so that its onset is sharp."""
    seconds = np.arange(rate // 25) / rate
    loudest = 0.2 + 0.15 * accent
    decay = loudest * (0.0001 / loudest) ** (25 * seconds)
    tone = np.cos(2 * np.pi * (1568 + 525 * accent) * seconds)
    return np.array(decay * tone, np.float32)[:, None]

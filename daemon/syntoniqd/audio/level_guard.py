"""Keeps the sound within full scale, and warns when it is too loud.

Sound that is already within full scale passes unaltered.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from syntoniqd.audio.block import Frames

_FAR_TOO_LOUD, _HELD_AT = 2.0, 0.25
_HOLD_SECONDS = 1
_DOUBLINGS_A_SECOND = 1


class Limiter:
    """Lowers the volume of sound that exceeds full scale, and warns the user.

    Clipping the peaks instead would add tones that are not in the music.
    """

    def __init__(self, rate: int, warn: Callable[[str], None]) -> None:
        self._rate, self._warn = rate, warn
        self._gain, self._hold, self._warned = 1.0, 0, False

    def rearm(self) -> None:
        """Allow another warning, the next time that the sound is too loud."""
        self._warned = False

    def apply(self, frames: Frames) -> Frames:
        peak, before = peak_of(frames), self._gain
        if peak <= 1 and before == 1:
            return frames
        reached = len(frames) - 1
        if peak * before > 1:
            self._gain, self._hold = 1 / peak, _HOLD_SECONDS * self._rate
            reached = int(np.argmax(np.abs(frames).max(axis=1) * before > 1))
            if not self._warned:
                self._warn(f"the sound is {_decibels(peak)} too high, so it is turned down")
            self._warned = True
        elif self._hold > 0:
            self._hold -= 0 if peak * before > 0.99 else len(frames)
        else:
            risen = before * 2 ** (_DOUBLINGS_A_SECOND * len(frames) / self._rate)
            self._gain = min(risen, 1 / max(peak, 1))
        gains = np.interp(np.arange(len(frames)), [-1, reached], [before, self._gain])
        return (frames * gains[:, None]).astype(np.float32)


class TemplateGuard:
    """Guards the output of one template: silences NaNs, and turns down a far too loud sound."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._gain, self._warned = 1.0, False
        self.peak = 0.0
        """The peak level of the last frames that `apply` was given."""

    def apply(self, frames: Frames) -> Frames:
        if not math.isfinite(peak := peak_of(frames)):
            if not self._warned:
                self._warn("the template makes samples that are not numbers, which become silence")
            self._warned = True
            peak = peak_of(frames := np.nan_to_num(frames, nan=0, posinf=0, neginf=0))
        self.peak = peak
        if self._gain == 1 and peak <= _FAR_TOO_LOUD:
            return frames
        if self._gain == 1:
            self._warn(
                f"the template is at least {_decibels(peak)} too high, so it is held 12 dB below "
                "full scale until it is edited"
            )
        self._gain = min(self._gain, _HELD_AT / max(peak, _HELD_AT))
        return (frames * np.float64(self._gain)).astype(np.float32)


def peak_of(frames: Frames) -> float:
    return float(np.abs(frames).max(initial=0))


def _decibels(peak: float) -> str:
    return f"{max(20 * math.log10(peak), 0.1):.1f} dB"

"""Where the audio output is in the score's ring, also between the periods that it takes."""

from __future__ import annotations

from syntoniqd.audio.device import Device

_STALL_SECONDS = 0.4


class RingClock:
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
    """Seconds by which a message has to be sent before its frame is taken.

    Within JACK it leaves a period later, and then has the same way to go as the sound.
    """
    together = device.output == midi_system == "jack"
    return device.period / device.rate - (0 if together else device.latency)

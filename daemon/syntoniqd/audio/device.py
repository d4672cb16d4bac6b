"""What every audio output is and does."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from syntoniqd.audio.block import Frames
from syntoniqd.settings.schema import AudioSettings

RATE = 48000
"""Asked of every output but JACK, which has its own."""

OUTPUTS = ("jack", "pulse", "alsa", "portaudio")
"""The best first."""
SERVERS = OUTPUTS[:2]
MOST_CHANNELS = 32
SCORE_FIRST = "it waits for the score to have the card"

Pull = Callable[[int, int], "Frames | None"]
"""Gives the next so many frames of so many channels, or None for silence, which costs less.

It is called on the output's own thread.
"""


class DeviceError(Exception):
    """An output that does not open, or has gone. The message says why."""


class NoSuchDeviceError(DeviceError):
    def __init__(self, name: str, others: Iterable[str]) -> None:
        listed = ", ".join(others)
        there = f"these exist: {listed}" if listed else "none exists"
        super().__init__(f"there is no device '{name}'; {there}")


class Device(NamedTuple):
    """An output as it really is."""

    output: str
    """One of `OUTPUTS`, or "null", a silent clock."""
    rate: int = RATE
    channels: int = 2
    period: int = 256
    burst: int = 256
    """The most frames that it takes at once."""
    latency: float = 0
    """Seconds from taking a frame to sounding it."""
    sink: str | None = None
    """Where the sound goes, by the system's own name."""


class Routing(NamedTuple):
    """What the user has changed in a mixer or a patchbay. It outlives the server."""

    sink: str | None = None
    made: frozenset[tuple[int, str]] = frozenset()
    broken: frozenset[tuple[int, str]] = frozenset()
    """JACK connections: one of our channels, from 0, and the other port."""


@dataclass(frozen=True)
class Request:
    settings: AudioSettings
    client: str = "syntoniqd"
    channels: int = 2
    rate: int = RATE
    """For the silent clock."""
    growth: int = 1
    """How many times the buffer that `settings` asks for."""
    reserve: int = 0
    """Frames in the output's buffer beyond three periods, where we have a say in that."""
    may_take_card: bool = True
    """A card may open only once, and then the score is to have it."""
    routing: Routing = Routing()  # noqa: RUF009

    @property
    def period(self) -> int:
        return min(self.settings.buffer * self.growth, max(self.settings.buffer, 4096))

    @property
    def frames(self) -> int:
        """In the whole buffer."""
        return 3 * self.period + self.reserve


class Output(ABC):
    """It starts pulling as it is made, or raises `DeviceError`."""

    device: Device
    routing = Routing()
    underruns = 0
    stall_seconds = 0.7
    """How long it may go without pulling."""

    @abstractmethod
    def tend(self) -> None:
        """Keeps `device` and `routing` true. Raises `DeviceError` once the output has gone."""

    @abstractmethod
    def adapt(self, request: Request) -> bool:
        """Take more channels or a larger buffer. False if it has to be opened anew for that."""

    @abstractmethod
    def close(self) -> None: ...


def interleaved(pull: Pull, count: int, channels: int) -> bytes:
    frames = pull(count, channels)
    return bytes(4 * count * channels) if frames is None else frames.tobytes()


def wanted_outputs(settings: AudioSettings) -> tuple[str, ...]:
    if settings.output != "auto":
        return (settings.output,)
    return OUTPUTS[:-1] if sys.platform == "linux" else OUTPUTS  # where the native one is ALSA

"""The interface that all audio outputs share, and the types that describe an output."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from syntoniqd.audio.block import Frames
from syntoniqd.settings.schema import AudioSettings

RATE = 48000
"""The sample rate that we ask of every output but JACK, which has its own."""

OUTPUTS = ("jack", "pulse", "alsa", "portaudio")
"""The audio systems that we can play on, the best first."""
SERVERS = OUTPUTS[:2]
MOST_CHANNELS = 32
SCORE_FIRST = "it waits for the score to have the card"

Pull = Callable[[int, int], "Frames | None"]
"""A callback that takes counts of frames and channels, and gives samples or None for silence.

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
    """The format and timing that an open output really has, whatever was asked for."""

    output: str
    """The audio system: one of `OUTPUTS`, or "null" for the silent clock."""
    rate: int = RATE
    channels: int = 2
    period: int = 256
    burst: int = 256
    """The most frames that the output takes at once."""
    latency: float = 0
    """Seconds from taking a frame to sounding it."""
    sink: str | None = None
    """Where the sound goes, by the system's own name."""


class Routing(NamedTuple):
    """The user's changes, in a mixer or a patchbay, to where our sound goes.

    The changes are kept when the sound server restarts.
    """

    sink: str | None = None
    made: frozenset[tuple[int, str]] = frozenset()
    broken: frozenset[tuple[int, str]] = frozenset()
    """The JACK connections that the user removed.

    As in `made`, each is our channel, counted from 0, and the name of the other port.
    """


@dataclass(frozen=True)
class Request:
    settings: AudioSettings
    client: str = "syntoniqd"
    channels: int = 2
    rate: int = RATE
    """The sample rate for the "null" output, a clock that makes no sound. Others ignore it."""
    growth: int = 1
    """The factor by which the buffer in `settings` has grown, after repeated underruns."""
    reserve: int = 0
    """Frames to add to the output's usual buffer of three periods, if its size can be chosen."""
    may_take_card: bool = True
    """Whether the output may open a sound card directly, with no sound server.

    A card may allow only one user, so the score's output gets it before the keys' does.
    """
    routing: Routing = Routing()  # noqa: RUF009

    @property
    def period(self) -> int:
        return min(self.settings.buffer * self.growth, max(self.settings.buffer, 4096))

    @property
    def frames(self) -> int:
        """The size of the whole buffer, in frames."""
        return 3 * self.period + self.reserve


class Output(ABC):
    """An open audio output. It starts pulling samples as it is made, or raises `DeviceError`."""

    device: Device
    routing = Routing()
    underruns = 0
    stall_seconds = 0.7
    """How long the output may go without pulling samples before it counts as lost."""

    @abstractmethod
    def check(self) -> None:
        """Bring `device` and `routing` up to date. Raises `DeviceError` if the output has gone."""

    @abstractmethod
    def adapt(self, request: Request) -> bool:
        """Give the open output more channels or a larger buffer, as `request` asks.

        Returns False if the output has to be reopened for that.
        """

    @abstractmethod
    def close(self) -> None: ...


def interleaved(pull: Pull, count: int, channels: int) -> bytes:
    frames = pull(count, channels)
    return bytes(4 * count * channels) if frames is None else frames.tobytes()


def wanted_outputs(settings: AudioSettings) -> tuple[str, ...]:
    if settings.output != "auto":
        return (settings.output,)
    return OUTPUTS[:-1] if sys.platform == "linux" else OUTPUTS  # where the native one is ALSA

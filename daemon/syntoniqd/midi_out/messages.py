"""What the daemon and the engine say to the process that sends MIDI, and what it answers."""

from __future__ import annotations

from typing import NamedTuple

from syntoniqd.audio.device import Device
from syntoniqd.settings.schema import MidiApi, MidiOutSettings
from syntoniqd.transport.events import (
    Cast,
    Cut,
    PartEvent,
    Tick,
)

CLOCK = "clock"
"""The name of its port."""
LONGEST_BATCH = 1 << 17
"""In bytes."""

Connection = tuple[str, str]
"""One of our ports by its short name, and the port that it sends to."""

# From the daemon.


class Setup(NamedTuple):
    settings: MidiOutSettings
    midi_api: MidiApi
    parts: tuple[str, ...]
    """Those that have a port."""

    @property
    def ports(self) -> list[str]:
        return list(dict.fromkeys([*self.parts, *[CLOCK] * self.settings.clock]))


# From the engine, as datagrams. Times are the transport's.


class Volume(NamedTuple):
    time: float
    gain: float


class StopClock(NamedTuple):
    time: float


Event = PartEvent | Tick | Cast | Volume | StopClock | Cut


class Batch(NamedTuple):
    """An engine that has nothing to say sends an empty one now and then."""

    number: int
    """0 replaces all that came before, and says again what is sounding."""
    device: Device
    origin: float
    """Where the transport's time 0 falls in the ring, in seconds."""
    events: list[Event]


# Either way.


class ByHand(NamedTuple):
    """The connections that `connect` did not ask for, which a new process makes again."""

    connections: frozenset[Connection]


# To the daemon.


class OutOfStep(NamedTuple):
    """It needs a batch with the number 0."""

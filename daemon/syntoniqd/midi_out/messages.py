"""What the daemon and the engine say to the process that sends MIDI, and what it answers."""

from __future__ import annotations

from typing import NamedTuple

from syntoniqd.audio.device import Device
from syntoniqd.settings.schema import MidiApi, MidiOutSettings
from syntoniqd.transport.events import Cast, Cut, PartEvent, Tick

CLOCK = "clock"
"""The name of the port that sends MIDI clock."""
LONGEST_BATCH = 1 << 17
"""The most bytes in one pickled batch."""

Connection = tuple[str, str]
"""A MIDI connection: the short name of one of our ports, and the port that it sends to."""

# From the daemon.


class Setup(NamedTuple):
    settings: MidiOutSettings
    midi_api: MidiApi
    parts: tuple[str, ...]
    """The names of the parts that have a port."""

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
    """Timed events from the engine. An idle engine sends an empty batch now and then."""

    number: int
    """The batch's serial number.

    Batch 0 cancels all earlier batches, and lists again every note that is sounding.
    """
    device: Device
    origin: float
    """The position in the audio ring buffer, in seconds, that matches the transport's time 0."""
    events: list[Event]


# Either way.


class ByHand(NamedTuple):
    """The MIDI connections that the user made outside the settings.

    A new process restores them.
    """

    connections: frozenset[Connection]


# To the daemon.


class OutOfStep(NamedTuple):
    """Asks the engine to start again from batch 0, restating what is sounding."""

"""What every MIDI system offers.

Inputs are polled. A callback would run Python on JACK's thread, where any wait for the
interpreter stalls every client's audio, and where it deadlocks with opening or closing a port.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Generic, Literal, TypeVar

import mido

OWN_NAME = "syntoniqd"

Direction = Literal["in", "out"]


class MidiError(Exception):
    """A MIDI system or a port that does not open. The message says why."""

    def __init__(self, reason: str, fix: str | None = None) -> None:
        super().__init__(reason)
        self.fix = fix
        """Advice for the user on how to fix the error, if it will not go away by itself."""


class Port(ABC):
    """A MIDI port that we have opened."""

    name = ""
    """The name of the port at the other end."""

    @abstractmethod
    def send(self, message: bytes) -> None:
        """Send a message without waiting or failing. The next scan finds a device that has gone."""

    @abstractmethod
    def receive(self) -> Iterator[mido.Message]:
        """Yield the messages that have arrived, leaving out malformed ones."""


P = TypeVar("P", bound=Port)


class MidiSystem(ABC, Generic[P]):
    """A MIDI system such as ALSA or JACK. Listing or opening ports can raise `MidiError`."""

    @abstractmethod
    def list_ports(self) -> tuple[list[str], list[str]]:
        """Return the names of the ports that we can read from, and of those we can write to."""

    @abstractmethod
    def connect(self, direction: Direction, name: str) -> P: ...

    @abstractmethod
    def disconnect(self, port: P) -> None: ...

    @abstractmethod
    def open_virtual(self, client: str, name: str) -> P:
        """Open an output for other programs to connect to."""

    @abstractmethod
    def close_port(self, port: P) -> None:
        """Closes what `open_virtual` opened."""

    @abstractmethod
    def peers(self, port: P) -> list[str]:
        """Return the names of the ports that `port` is connected to, as far as the system tells."""

    def aliases(self, name: str) -> list[str]:
        return []

    @abstractmethod
    def close(self) -> None: ...


AnyMidiSystem = MidiSystem[Any]
"""A MIDI system of any port type, for callers that only hand its ports back to it."""


class Outputs(ABC):
    """A MIDI client with several outputs, by short name. Its methods can raise `MidiError`."""

    system: str
    """The MIDI system's name, spelled like the name of the matching audio output, as in "jack"."""

    @abstractmethod
    def add(self, name: str) -> None: ...

    @abstractmethod
    def remove(self, name: str) -> None: ...

    @abstractmethod
    def send(self, name: str, message: bytes) -> None:
        """Send a message on the named output, without waiting or failing."""

    def flush(self) -> None:  # noqa: B027
        """Wait until all that was sent has left."""

    @abstractmethod
    def destinations(self) -> list[str]: ...

    @abstractmethod
    def peers(self, name: str) -> list[str]: ...

    @abstractmethod
    def join(self, name: str, destination: str) -> None: ...

    @abstractmethod
    def leave(self, name: str, destination: str) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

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
        """What to do, where waiting will not help."""


class Port(ABC):
    """One of ours."""

    name = ""
    """Of the port at its other end."""

    @abstractmethod
    def send(self, message: bytes) -> None:
        """Never waits or fails: a device that has gone is found by the next scan."""

    @abstractmethod
    def receive(self) -> Iterator[mido.Message]:
        """What has arrived, less whatever is malformed."""


P = TypeVar("P", bound=Port)


class MidiSystem(ABC, Generic[P]):
    """Whatever lists or opens can raise `MidiError`."""

    @abstractmethod
    def list_ports(self) -> tuple[list[str], list[str]]:
        """Those that we can read from, and those that we can write to."""

    @abstractmethod
    def connect(self, direction: Direction, name: str) -> P: ...

    @abstractmethod
    def disconnect(self, port: P) -> None: ...

    @abstractmethod
    def open_virtual(self, client: str, name: str) -> P:
        """An output for others to connect to."""

    @abstractmethod
    def close_port(self, port: P) -> None:
        """Closes what `open_virtual` opened."""

    @abstractmethod
    def peers(self, port: P) -> list[str]:
        """What it is connected to, as far as the system tells."""

    def aliases(self, name: str) -> list[str]:
        return []

    @abstractmethod
    def close(self) -> None: ...


AnyMidiSystem = MidiSystem[Any]
"""For those who only hand a system's ports back to it."""


class Outputs(ABC):
    """One client with outputs that go by their short names. Whatever asks can raise `MidiError`."""

    system: str
    """Named as the audio outputs are."""

    @abstractmethod
    def add(self, name: str) -> None: ...

    @abstractmethod
    def remove(self, name: str) -> None: ...

    @abstractmethod
    def send(self, name: str, message: bytes) -> None:
        """Never waits or fails."""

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

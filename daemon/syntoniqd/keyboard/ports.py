"""A MIDI system and its ports, through RtMidi.

Inputs are polled. A callback would run Python on JACK's thread, where any wait for the
interpreter stalls every client's audio, and where it deadlocks with opening or closing a port.
"""

from __future__ import annotations

import contextlib
import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import mido
import rtmidi

OWN_NAME = "syntoniqd"

Direction = Literal["in", "out"]

_QUEUE = 8192
_MESSAGES_A_TURN = 256


class MidiError(Exception):
    """A MIDI system or a port that does not open. The message says why."""


@dataclass(eq=False)
class Port:
    """One of ours."""

    midi: Any
    own_name: str
    name: str = ""
    """Of the port at its other end."""

    def send(self, message: bytes) -> None:
        with contextlib.suppress(rtmidi.RtMidiError):  # unplugged, which the next scan will find
            self.midi.send_message(message)

    def receive(self) -> Iterator[mido.Message]:
        """What has arrived, less whatever is malformed."""
        for _ in range(_MESSAGES_A_TURN):
            if (received := self.midi.get_message()) is None:
                return
            yield from mido.parse_all(received[0])

    def close(self) -> None:
        self.midi.delete()


class MidiSystem:
    """ALSA's sequencer, or whichever system is the platform's own. Raises `MidiError`."""

    def __init__(self, api: int) -> None:
        self._api = api
        self._serials = itertools.count(1)
        self._begin()

    def list_ports(self) -> tuple[list[str], list[str]]:
        """Those that we can read from, and those that we can write to."""
        with _opening():
            inputs, outputs = (list(filter(None, side.midi.get_ports())) for side in self._listers)
        return inputs, outputs

    def connect(self, direction: Direction, name: str) -> Port:
        port = self._new_port(direction)
        try:
            with _opening():
                port.midi.open_port(port.midi.get_ports().index(name), direction)
        except MidiError:
            port.close()
            raise
        port.name = name
        return port

    def disconnect(self, port: Port) -> None:
        port.close()

    def close_port(self, port: Port) -> None:
        """For good, where `disconnect` may keep it for another device."""
        port.close()

    def open_virtual(self, client: str, name: str) -> Port:
        """An output for others to connect to."""
        with _opening():
            midi = rtmidi.MidiOut(self._api, client)
            midi.open_virtual_port(name)
        return Port(midi, f"{client}:{name}")

    def peers(self, port: Port) -> list[str]:
        """What it is connected to, as far as the system tells."""
        return [port.name]

    def aliases(self, name: str) -> list[str]:
        return []

    def close(self) -> None:
        for lister in self._listers:
            lister.close()

    def _begin(self) -> None:
        # Kept for good, since making new ones for each look would use up ALSA's clients.
        self._listers = self._new_port("in"), self._new_port("out")

    def _new_port(self, direction: Direction) -> Port:
        """Not open yet."""
        client = f"{OWN_NAME}-keys-{os.getpid()}-{next(self._serials)}"
        with _opening():
            if direction == "out":
                return Port(rtmidi.MidiOut(self._api, client), f"{client}:out")
            midi = rtmidi.MidiIn(self._api, client, _QUEUE)
        midi.ignore_types(sysex=False)
        return Port(midi, f"{client}:in")


def open_native() -> MidiSystem:
    for api in rtmidi.get_compiled_api():
        if api != rtmidi.API_UNIX_JACK:
            with contextlib.suppress(MidiError):
                return MidiSystem(api)
    raise MidiError("there is no ALSA sequencer")


@contextlib.contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (rtmidi.RtMidiError, ValueError) as error:
        raise MidiError(str(error)) from None

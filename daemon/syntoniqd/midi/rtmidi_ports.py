"""Ports through RtMidi: JACK's, and those of the platform's own system where that is not ALSA."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import itertools
import os
import shlex
import sys
from collections.abc import Iterator
from typing import Any

import mido

from syntoniqd.log import ignoring
from syntoniqd.midi.ports import OWN_NAME, Direction, MidiError, MidiSystem, Outputs, Port

RTMIDI = "python-rtmidi"
BUILD_RTMIDI = (
    "sudo apt-get install g++ pkg-config python3-dev libasound2-dev libjack-jackd2-dev"
    f" (with jackd1, libjack-dev), then {shlex.quote(sys.executable)} -m pip install"
    f" --force-reinstall --no-cache-dir --no-binary {RTMIDI} {RTMIDI}, and start syntoniqd again"
)

_QUEUE = 8192
_MESSAGES_A_TURN = 256

_serials = itertools.count(1)


@functools.cache
def load_rtmidi() -> Any:
    """Import python-rtmidi, which is optional on Linux, or raise `MidiError`."""
    # The wheel has a libjack of its own, which `pw-jack` cannot replace. One loaded globally wins.
    with ignoring(OSError):
        ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    try:
        import rtmidi
    except ModuleNotFoundError:
        raise MidiError(f"{RTMIDI} is not installed", BUILD_RTMIDI) from None
    except ImportError as error:
        raise MidiError(f"{RTMIDI} does not load: {error}", BUILD_RTMIDI) from None
    return rtmidi


class RtMidiPort(Port):
    """An RtMidi client with a single port, closed until `open`. Making it can raise `MidiError`."""

    def __init__(self, api: int, direction: Direction, client: str = "", name: str = "") -> None:
        rtmidi = load_rtmidi()
        client = client or f"{OWN_NAME}-keys-{os.getpid()}-{next(_serials)}"
        self.direction = direction
        self._short_name = name or direction
        self.own_name = f"{client}:{self._short_name}"
        with _opening():
            if direction == "out":
                self._midi = rtmidi.MidiOut(api, client)
            else:
                self._midi = rtmidi.MidiIn(api, client, _QUEUE)
                self._midi.ignore_types(sysex=False)

    def open(self, other: str | None = None) -> None:
        """Open the port, connected to `other` if given. If this fails, the port is closed."""
        try:
            with _opening():
                if other is None:
                    self._midi.open_virtual_port(self._short_name)
                else:
                    self._midi.open_port(self._midi.get_ports().index(other), self._short_name)
                    self.name = other
        except MidiError:
            self.close()
            raise

    def others(self) -> list[str]:
        """The names of the ports that this port could be connected to."""
        with _opening():
            return list(filter(None, self._midi.get_ports()))

    def send(self, message: bytes) -> None:
        with ignoring(load_rtmidi().RtMidiError):
            self._midi.send_message(message)

    def receive(self) -> Iterator[mido.Message]:
        for _ in range(_MESSAGES_A_TURN):
            if (received := self._midi.get_message()) is None:
                return
            yield from mido.parse_all(received[0])

    def discard_input(self) -> None:
        while self.direction == "in" and self._midi.get_message():
            pass

    def close(self) -> None:
        self._midi.delete()


class NativeMidi(MidiSystem[RtMidiPort]):
    """The platform's own MIDI system, through RtMidi: CoreMIDI on macOS."""

    def __init__(self) -> None:
        rtmidi = load_rtmidi()
        apis = [api for api in rtmidi.get_compiled_api() if api != rtmidi.API_UNIX_JACK]
        if not apis:
            raise MidiError(f"{RTMIDI} was built without this platform's MIDI system")
        self._api = apis[0]
        self._listers = RtMidiPort(self._api, "in"), RtMidiPort(self._api, "out")

    def list_ports(self) -> tuple[list[str], list[str]]:
        return self._listers[0].others(), self._listers[1].others()

    def connect(self, direction: Direction, name: str) -> RtMidiPort:
        port = RtMidiPort(self._api, direction)
        port.open(name)
        return port

    def disconnect(self, port: RtMidiPort) -> None:
        self.close_port(port)

    def open_virtual(self, client: str, name: str) -> RtMidiPort:
        # CoreMIDI lists a port without its client, whose name is how we know our own ports.
        port = RtMidiPort(self._api, "out", client, f"{client}:{name}")
        port.open()
        return port

    def close_port(self, port: RtMidiPort) -> None:
        port.close()

    def peers(self, port: RtMidiPort) -> list[str]:
        return [port.name]

    def close(self) -> None:
        for lister in self._listers:
            lister.close()


class NativeOutputs(Outputs):
    """Outputs on CoreMIDI. It does not tell who listens, so only our own connections are known."""

    system = "portaudio"

    def __init__(self, client: str) -> None:
        self._client, self._midi = client, NativeMidi()
        self._own: dict[str, RtMidiPort] = {}
        self._joined: dict[str, dict[str, RtMidiPort]] = {}

    def add(self, name: str) -> None:
        self._own[name], self._joined[name] = self._midi.open_virtual(self._client, name), {}

    def remove(self, name: str) -> None:
        for port in (self._own.pop(name), *self._joined.pop(name).values()):
            port.close()

    def send(self, name: str, message: bytes) -> None:
        for port in (self._own[name], *self._joined[name].values()):
            port.send(message)

    def destinations(self) -> list[str]:
        return self._midi.list_ports()[1]

    def peers(self, name: str) -> list[str]:
        for gone in self._joined[name].keys() - self.destinations():
            self.leave(name, gone)
        return list(self._joined[name])

    def join(self, name: str, destination: str) -> None:
        self._joined[name][destination] = self._midi.connect("out", destination)

    def leave(self, name: str, destination: str) -> None:
        self._joined[name].pop(destination).close()

    def close(self) -> None:
        for name in list(self._own):
            self.remove(name)
        self._midi.close()


@contextlib.contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (load_rtmidi().RtMidiError, ValueError) as error:
        raise MidiError(str(error)) from None

"""The MIDI system and its ports, through RtMidi.

Inputs are polled. A callback would run Python on JACK's thread, where any wait for the
interpreter stalls every client's audio, and where it deadlocks with opening or closing a port.
"""

from __future__ import annotations

import contextlib
import itertools
import os
import time
from collections.abc import Iterator
from typing import Any

import mido
import rtmidi

from syntoniqd.settings.schema import MidiApi

OWN_NAME = "syntoniqd"

_QUEUE = 8192
_MESSAGES_A_TURN = 256
_END_OF_SYSEX = b"\xf7"


class MidiError(Exception):
    """A MIDI system or a port that does not open. The message says why."""


class Port:
    """One of ours, and the name of the port at its other end."""

    def __init__(self, midi: Any, name: str, own_name: str) -> None:
        self.name, self.own_name = name, own_name
        self._midi = midi

    def send(self, message: bytes) -> None:
        with contextlib.suppress(rtmidi.RtMidiError):  # unplugged, which the next scan will find
            self._midi.send_message(message)

    def receive(self) -> Iterator[mido.Message]:
        """What has arrived, less whatever is malformed."""
        for _ in range(_MESSAGES_A_TURN):
            if (received := self._midi.get_message()) is None:
                return
            yield from mido.parse_all(received[0])

    def close(self) -> None:
        self._midi.delete()


class MidiSystem:
    """ALSA's sequencer, or whichever system is the platform's own."""

    gone = False

    def __init__(self, api: int) -> None:
        self._api = api
        self._serials = itertools.count(1)
        self._begin()

    def list_ports(self) -> tuple[list[str], list[str]]:
        """Those that we can read from, and those that we can write to."""
        with _opening():
            inputs, outputs = (list(filter(None, side.get_ports())) for side in self._listers)
        return inputs, outputs

    def open_input(self, name: str) -> Port:
        with _opening():
            client = self._client_name()
            midi = rtmidi.MidiIn(self._api, client, _QUEUE)
        midi.ignore_types(sysex=False)
        return self._attach(midi, Port(midi, name, f"{client}:in"))

    def open_output(self, name: str) -> Port:
        with _opening():
            client = self._client_name()
            midi = rtmidi.MidiOut(self._api, client)
        return self._attach(midi, Port(midi, name, f"{client}:out"))

    def open_virtual(self, client: str, name: str) -> Port:
        """An output for others to connect to."""
        with _opening():
            midi = rtmidi.MidiOut(self._api, client)
            midi.open_virtual_port(name)
        return Port(midi, "", f"{client}:{name}")

    def peers(self, port: Port) -> list[str]:
        """What it is connected to, as far as the system tells."""
        return [port.name]

    def aliases(self, name: str) -> list[str]:
        return []

    def close(self) -> None:
        for lister in self._listers:
            lister.delete()

    def _begin(self) -> None:
        # Kept for good, since making new ones for each look would use up ALSA's clients.
        with _opening():
            self._listers = rtmidi.MidiIn(self._api, OWN_NAME), rtmidi.MidiOut(self._api, OWN_NAME)

    def _attach(self, midi: Any, port: Port) -> Port:
        try:
            with _opening():
                self._connect(midi, port)
        except MidiError:
            port.close()
            raise
        return port

    def _connect(self, midi: Any, port: Port) -> None:
        midi.open_port(midi.get_ports().index(port.name), port.own_name.rpartition(":")[2])

    def _client_name(self) -> str:
        return f"{OWN_NAME}-keys-{os.getpid()}-{next(self._serials)}"


class JackMidi(MidiSystem):
    """RtMidi carries the bytes, and a plain JACK client sees to the graph.

    RtMidi's own listing can crash while ports vanish, and it cannot tell that the server has
    gone, or that a device has left and come back between two looks.
    """

    def __init__(self) -> None:
        super().__init__(rtmidi.API_UNIX_JACK)

    def list_ports(self) -> tuple[list[str], list[str]]:
        self._flusher.send(_END_OF_SYSEX)
        with self._asking():
            ports = [(port.name, port.is_output) for port in self._graph.get_ports(is_midi=True)]
        return [name for name, out in ports if out], [name for name, out in ports if not out]

    def peers(self, port: Port) -> list[str]:
        with contextlib.suppress(MidiError), self._asking():
            return [peer.name for peer in self._graph.get_all_connections(port.own_name)]
        return []

    def aliases(self, name: str) -> list[str]:
        with contextlib.suppress(MidiError), self._asking():
            return list(self._graph.get_port_by_name(name).aliases)
        return []

    def close(self) -> None:
        self._flusher.close()
        self._graph.close()

    def _begin(self) -> None:
        try:
            import jack
        except OSError:
            raise MidiError("the JACK library is not installed") from None
        self._refusal = jack.JackError
        try:
            self._graph = jack.Client(f"{OWN_NAME}-graph", no_start_server=True)
        except jack.JackError:
            raise MidiError("no JACK server is running") from None
        self._graph.set_shutdown_callback(self._server_left)
        # After a SysEx message that lacks its end, RtMidi holds back every key until one comes.
        try:
            self._flusher = self.open_virtual(self._client_name(), "flush")
        except MidiError:
            self._graph.close()
            raise

    def _server_left(self, *_: object) -> None:
        self.gone = True

    def _connect(self, midi: Any, port: Port) -> None:
        midi.open_virtual_port(port.own_name.rpartition(":")[2])
        with self._asking():
            if isinstance(midi, rtmidi.MidiIn):
                self._graph.connect(port.name, port.own_name)
                self._graph.connect(self._flusher.own_name, port.own_name)
            else:
                self._graph.connect(port.own_name, port.name)
        # A connection holds from the server's next period, and anything sent sooner is lost.
        deadline = time.monotonic() + 0.25
        while port.name not in self.peers(port) and time.monotonic() < deadline:
            time.sleep(0.001)

    @contextlib.contextmanager
    def _asking(self) -> Iterator[None]:
        try:
            yield
        # Those besides JACK's own come from a port that vanished in the middle of the call.
        except (self._refusal, RuntimeError, AssertionError, UnicodeError) as error:
            raise MidiError(str(error)) from None


def open_midi(api: MidiApi) -> MidiSystem:
    """`auto` takes one system only, since a bridge shows the same keyboard on both."""
    reasons = []
    if api != "jack":
        native = [a for a in rtmidi.get_compiled_api() if a != rtmidi.API_UNIX_JACK]
        try:
            return MidiSystem(native[0])
        except (MidiError, IndexError):
            reasons.append("there is no ALSA sequencer")
    if api != "alsa":
        try:
            return JackMidi()
        except MidiError as error:
            reasons.append(str(error))
    raise MidiError(" and ".join(reasons))


@contextlib.contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (rtmidi.RtMidiError, ValueError) as error:
        raise MidiError(str(error)) from None

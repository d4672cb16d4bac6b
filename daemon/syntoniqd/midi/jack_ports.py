"""JACK MIDI: RtMidi carries the bytes, and a plain JACK client sees to the connections.

RtMidi alone cannot tell that the server has gone, or that a device has left and come back
between two looks, and it finds ports by their place in a list that may be changing.
"""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import Any

from syntoniqd.log import ignoring
from syntoniqd.midi.ports import OWN_NAME, Direction, MidiError, MidiSystem
from syntoniqd.midi.rtmidi_ports import BUILD_RTMIDI, RTMIDI, RtMidiPort, load_rtmidi
from syntoniqd.processes.jack_client import NoServerError, open_jack_client, opening_jack_client
from syntoniqd.processes.jack_lock import jack_lock

_END_OF_SYSEX = b"\xf7"
_SPARE_SECONDS = 2
_CONNECT_SECONDS = 0.1
_APPEAR_SECONDS = 0.5
_NO_PORT = f"the JACK server has no room for another port, or {RTMIDI} cannot reach it"


class JackMidi(MidiSystem[RtMidiPort]):
    def __init__(self, on_gone: Callable[[], None]) -> None:
        """Open the JACK client that manages the connections, or raise `MidiError`.

        JACK's thread calls `on_gone` if the server goes, after which any call here may crash.
        """
        rtmidi = load_rtmidi()
        self._api = rtmidi.API_UNIX_JACK
        if self._api not in rtmidi.get_compiled_api():
            raise MidiError(f"{RTMIDI} was built without JACK", BUILD_RTMIDI)
        self._spares: dict[RtMidiPort, float] = {}
        """Unused ports and when each was freed. They are reused, as making one delays keys."""
        self._flusher: RtMidiPort | None = None
        """A port that sends SysEx end bytes, as RtMidi holds back keys after an unended SysEx."""
        self._graph = open_client(f"{OWN_NAME}-graph", wait_for_name=False)
        self._graph.set_shutdown_callback(lambda *_: on_gone())

    def list_ports(self) -> tuple[list[str], list[str]]:
        if self._flusher:
            self._flusher.send(_END_OF_SYSEX)
        self._close_old_spare()
        with jack_errors():
            ports = [(port.name, port.is_output) for port in self._graph.get_ports(is_midi=True)]
        return [name for name, out in ports if out], [name for name, out in ports if not out]

    def connect(self, direction: Direction, name: str) -> RtMidiPort:
        port = self._spare(direction) or self._open(direction)
        port.name = name
        try:
            with jack_errors():
                if name not in self.peers(port):  # a patchbay may have been quicker
                    self._graph.connect(*_ends(port))
        except MidiError:
            self._spares[port] = time.monotonic()
            raise
        # A connection holds from the server's next period, and anything sent sooner is lost.
        if direction == "out":
            _wait_until(lambda: name in self.peers(port), _CONNECT_SECONDS)
        return port

    def disconnect(self, port: RtMidiPort) -> None:
        with ignoring(MidiError), jack_errors():
            self._graph.disconnect(*_ends(port))
        self._spares[port] = time.monotonic()

    def peers(self, port: RtMidiPort) -> list[str]:
        with ignoring(MidiError), jack_errors():
            return [peer.name for peer in self._graph.get_all_connections(port.own_name)]
        return []

    def aliases(self, name: str) -> list[str]:
        with ignoring(MidiError), jack_errors():
            return list(self._graph.get_port_by_name(name).aliases)
        return []

    def close(self) -> None:
        for port in filter(None, (*self._spares, self._flusher)):
            self.close_port(port)
        with jack_lock():
            self._graph.close()

    def close_port(self, port: RtMidiPort) -> None:
        with jack_lock():
            port.close()

    def open_virtual(self, client: str, name: str) -> RtMidiPort:
        return self._register("out", client, name)

    def _register(self, direction: Direction, client: str = "", name: str = "") -> RtMidiPort:
        try:
            with opening_jack_client():
                port = RtMidiPort(self._api, direction, client, name)
                port.open()
        except (MidiError, NoServerError):
            raise MidiError(_NO_PORT) from None
        # PipeWire shows a new port to other clients a little later.
        if not _wait_until(lambda: self._exists(port.own_name), _APPEAR_SECONDS):
            self.close_port(port)
            raise MidiError(_NO_PORT)
        return port

    def _exists(self, name: str) -> bool:
        with ignoring(MidiError), jack_errors():
            self._graph.get_port_by_name(name)
            return True
        return False

    def _open(self, direction: Direction) -> RtMidiPort:
        if direction == "out":
            return self._register("out")
        self._flusher = self._flusher or self._register("out")
        port = self._register("in")
        try:
            with jack_errors():
                self._graph.connect(self._flusher.own_name, port.own_name)
        except MidiError:
            self.close_port(port)
            raise
        return port

    def _spare(self, direction: Direction) -> RtMidiPort | None:
        for port in self._spares:
            if port.direction == direction:
                del self._spares[port]
                port.discard_input()
                return port
        return None

    def _close_old_spare(self) -> None:
        oldest = next(iter(self._spares), None)
        if oldest and time.monotonic() > self._spares[oldest] + _SPARE_SECONDS:
            del self._spares[oldest]
            self.close_port(oldest)


def open_client(name: str, *, wait_for_name: bool = True) -> Any:
    """Open a JACK client, or raise `MidiError`."""
    try:
        client = open_jack_client(name, wait_for_name=wait_for_name)
    except OSError:
        raise MidiError("the JACK library is not installed") from None
    if client is None:
        raise MidiError("no JACK server is running")
    return client


@contextlib.contextmanager
def jack_errors() -> Iterator[None]:
    """Turn JACK's errors into `MidiError`. A client must be open, so that the library loads."""
    import jack

    try:
        yield
    except jack.JackError as error:
        raise MidiError(str(error)) from None
    except (RuntimeError, AssertionError, UnicodeError):
        raise MidiError("a port vanished while it was being read") from None


def _wait_until(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.001)
    return met


def _ends(port: RtMidiPort) -> tuple[str, str]:
    """Return the source and destination of a port's connection."""
    ends = port.name, port.own_name
    return ends if port.direction == "in" else (ends[1], ends[0])

"""JACK MIDI: RtMidi carries the bytes, and a plain JACK client sees to the connections.

RtMidi alone cannot tell that the server has gone, or that a device has left and come back
between two looks, and it finds ports by their place in a list that may be changing.
"""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator

import rtmidi

from syntoniqd.keyboard.ports import OWN_NAME, Direction, MidiError, MidiSystem, Port
from syntoniqd.processes.turns import jack_turn

_END_OF_SYSEX = b"\xf7"
_SPARE_SECONDS = 2
_CONNECT_SECONDS = 0.1


class JackMidi(MidiSystem):
    def __init__(self, on_gone: Callable[[], None]) -> None:
        """`on_gone` is called on a thread of JACK's, after which any call here may crash."""
        self._on_gone = on_gone
        self._spares: dict[Port, float] = {}
        """Since when. Making a port takes many periods, in which no key is read."""
        self._flusher: Port | None = None
        """After a SysEx message that lacks its end, RtMidi holds back every key until one comes."""
        super().__init__(rtmidi.API_UNIX_JACK)

    def list_ports(self) -> tuple[list[str], list[str]]:
        if self._flusher:
            self._flusher.send(_END_OF_SYSEX)
        self._close_old_spare()
        with self._asking():
            ports = [(port.name, port.is_output) for port in self._graph.get_ports(is_midi=True)]
        return [name for name, out in ports if out], [name for name, out in ports if not out]

    def connect(self, direction: Direction, name: str) -> Port:
        port = self._spare(direction) or self._open(direction)
        port.name = name
        try:
            with self._asking():
                self._graph.connect(*_ends(port))
        except MidiError:
            self._spares[port] = time.monotonic()
            raise
        # A connection holds from the server's next period, and anything sent sooner is lost.
        deadline = time.monotonic() + _CONNECT_SECONDS
        while direction == "out" and name not in self.peers(port) and time.monotonic() < deadline:
            time.sleep(0.001)
        return port

    def disconnect(self, port: Port) -> None:
        with contextlib.suppress(MidiError), self._asking():
            self._graph.disconnect(*_ends(port))
        self._spares[port] = time.monotonic()

    def peers(self, port: Port) -> list[str]:
        with contextlib.suppress(MidiError), self._asking():
            return [peer.name for peer in self._graph.get_all_connections(port.own_name)]
        return []

    def aliases(self, name: str) -> list[str]:
        with contextlib.suppress(MidiError), self._asking():
            return list(self._graph.get_port_by_name(name).aliases)
        return []

    def close(self) -> None:
        for port in filter(None, (*self._spares, self._flusher)):
            self.close_port(port)
        with jack_turn():
            self._graph.close()

    def close_port(self, port: Port) -> None:
        with jack_turn():
            port.close()

    def open_virtual(self, client: str, name: str) -> Port:
        with jack_turn():
            return super().open_virtual(client, name)

    def _begin(self) -> None:
        try:
            import jack
        except OSError:
            raise MidiError("the JACK library is not installed") from None
        self._refusal = jack.JackError
        try:
            with jack_turn():
                self._graph = jack.Client(f"{OWN_NAME}-graph", no_start_server=True)
        except jack.JackError:
            raise MidiError("no JACK server is running") from None
        self._graph.set_shutdown_callback(lambda *_: self._on_gone())

    def _open(self, direction: Direction) -> Port:
        with jack_turn():
            port = self._new_port(direction)
        try:
            with self._asking():
                port.midi.open_virtual_port(direction)
                if direction == "in":
                    self._flusher = self._flusher or self._open("out")
                    self._graph.connect(self._flusher.own_name, port.own_name)
        except MidiError:
            self.close_port(port)
            raise
        return port

    def _spare(self, direction: Direction) -> Port | None:
        for port in self._spares:
            if port.own_name.endswith(direction):
                del self._spares[port]
                while direction == "in" and port.midi.get_message():
                    pass
                return port
        return None

    def _close_old_spare(self) -> None:
        oldest = next(iter(self._spares), None)
        if oldest and time.monotonic() > self._spares[oldest] + _SPARE_SECONDS:
            del self._spares[oldest]
            self.close_port(oldest)

    @contextlib.contextmanager
    def _asking(self) -> Iterator[None]:
        try:
            yield
        except (self._refusal, rtmidi.RtMidiError) as error:
            raise MidiError(str(error)) from None
        except (RuntimeError, AssertionError, UnicodeError):
            raise MidiError("a port vanished while it was being read") from None


def _ends(port: Port) -> tuple[str, str]:
    """Source and destination."""
    ends = port.name, port.own_name
    return ends if port.own_name.endswith("in") else (ends[1], ends[0])

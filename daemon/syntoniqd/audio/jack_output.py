"""Audio output through JACK, or PipeWire's stand-in for it."""

from __future__ import annotations

import ctypes
import os
import re
import time
from collections import Counter
from ctypes.util import find_library
from typing import Any

import jack

from syntoniqd.audio.device import (
    RATE,
    Device,
    DeviceError,
    NoSuchDeviceError,
    Output,
    Pull,
    Request,
    Routing,
)
from syntoniqd.log import ignoring, log_swallowed
from syntoniqd.processes.jack_client import close_jack_client, is_pipewire, open_jack_client

_CONNECT_SECONDS = 1
_LOOK_SECONDS = 0.25
_PLAYBACK_LATENCY = 1
Connection = tuple[int, str]

_ON_PIPEWIRE = is_pipewire()
_UNCONNECTED = "null"
_MISSING_LOOKS = 3
"""How many checks must find a connection missing before we conclude that the user removed it.

Its port must still exist. A client that is closing loses its connections first, and its ports
after.
"""


class JackConnections:
    """Connects our JACK ports to the speakers, while keeping the user's own patching."""

    def __init__(self, client: Any, pattern: str | None, routing: Routing) -> None:
        """Start from the user's `routing`. Raises `NoSuchDeviceError` if no port fits `pattern`."""
        self.routing = routing
        self.sink: str | None = None
        self._client, self._pattern = client, pattern
        self._had: dict[Connection, object] = {}
        """The connections seen to exist, each with its port's id, since a name can be reused."""
        self._asked: set[Connection] = set()
        self._missing: Counter[Connection] = Counter()
        self._defaults: set[Connection] = set()
        if pattern and pattern != _UNCONNECTED and not self._speakers(self._inputs()):
            raise NoSuchDeviceError(pattern, (port.name for port in self._inputs()))

    def update(self, ports: list[Any]) -> bool:
        """Make the wanted connections, and return whether all that are possible now exist."""
        try:
            return self._reconcile(ports)
        except (jack.JackError, AssertionError, RuntimeError, ValueError):
            log_swallowed()
            return False  # a port vanished while it was being read

    def _reconcile(self, ports: list[Any]) -> bool:
        inputs = self._inputs()
        there = {port.name: port.uuid for port in inputs}
        actual = {(n, peer.name) for n, port in enumerate(ports) for peer in port.connections}
        speakers = self._speakers(inputs)
        defaults = {(n, speakers[n % len(speakers)]) for n in range(len(ports)) if speakers}
        self._note_changes(actual, there)
        wanted = (defaults - self.routing.broken) | self.routing.made
        wanted = {(n, name) for n, name in wanted if name in there and n < len(ports)}
        for connection in (self._defaults & actual) - wanted:  # the default sink has changed
            self._had.pop(connection, None)
            self._asked.add(connection)
            with ignoring(jack.JackError):
                ports[connection[0]].disconnect(connection[1])
        for connection in wanted - actual - self._had.keys():
            self._asked.add(connection)
            with ignoring(jack.JackError):  # its client is not active yet
                ports[connection[0]].connect(connection[1])
        self._asked &= wanted ^ actual
        self._defaults = defaults | (self._defaults & self._asked)
        self._had |= {c: there.get(c[1]) for c in actual & wanted}
        clients = dict.fromkeys(name.rpartition(":")[0] for _, name in sorted(actual))
        self.sink = ", ".join(clients) or None
        return wanted <= actual

    def _note_changes(self, actual: set[Connection], there: dict[str, object]) -> None:
        self._had = {c: port for c, port in self._had.items() if there.get(c[1], -1) == port}
        self._missing = Counter({c: self._missing[c] + 1 for c in self._had.keys() - actual})
        cut = {connection for connection, looks in self._missing.items() if looks >= _MISSING_LOOKS}
        new = actual - self._had.keys() - self._asked
        self._had = {c: port for c, port in self._had.items() if c not in cut}
        self.routing = Routing(
            made=(self.routing.made - cut) | (new - self._defaults),
            broken=(self.routing.broken - new) | (cut & self._defaults),
        )

    def _speakers(self, inputs: list[Any]) -> list[str]:
        """The names of the JACK ports to play to.

        They are the ports that match the user's pattern. With no pattern, they are the ports of the
        first sound card or software sink that JACK lists.
        """
        if self._pattern == _UNCONNECTED:
            return []
        if self._pattern:
            with ignoring(re.error):
                return [port.name for port in inputs if re.search(self._pattern, port.name)]
            return []
        names = [port.name for port in inputs if port.is_physical or _is_virtual_sink(port)]
        return [name for name in names if name.split(":")[0] == names[0].split(":")[0]]

    def _inputs(self) -> list[Any]:
        return list(self._client.get_ports(is_audio=True, is_input=True))


def _is_virtual_sink(port: Any) -> bool:
    """Whether a port is a PipeWire software sink, like an equalizer, which may be the default."""
    return _ON_PIPEWIRE and bool(port.shortname.startswith("playback_"))


class JackOutput(Output):
    def __init__(self, request: Request, pull: Pull) -> None:
        os.environ["JACK_NO_START_SERVER"] = "1"
        os.environ.setdefault("PIPEWIRE_LATENCY", f"{request.period}/{RATE}")
        if (client := open_jack_client(request.client)) is None:
            raise DeviceError("no JACK server is running")
        self._pull, self._client = pull, client
        self._ports: list[Any] = []
        self._next_look = 0.0
        self._gone = self._active = self._connected = False
        self._library = ctypes.CDLL(find_library("jack") or "libjack.so.0")
        try:
            self._connections = JackConnections(
                self._client, request.settings.device, request.routing
            )
            self._client.set_process_callback(self._process)
            self._client.set_xrun_callback(self._xrun)
            self._client.set_shutdown_callback(self._shutdown)
            self.adapt(request)
            self._client.activate()
            self._active = True
            deadline = time.monotonic() + _CONNECT_SECONDS
            while not self._connections.update(self._ports) and time.monotonic() < deadline:
                time.sleep(0.005)
            self.device = Device("jack", self._client.samplerate)
            self.check()
        except (jack.JackError, DeviceError) as error:
            self.close()
            raise error if isinstance(error, DeviceError) else DeviceError(str(error)) from None
        self._connected = True

    def check(self) -> None:
        if self._gone or self._client.samplerate != self.device.rate:
            raise DeviceError("its server has gone")
        if time.monotonic() > self._next_look:
            self._connections.update(self._ports)
            self._next_look = time.monotonic() + _LOOK_SECONDS
        self.routing, period = self._connections.routing, self._client.blocksize
        latency = max(period, self._latency()) / self.device.rate
        channels, sink = len(self._ports), self._connections.sink
        self.device = Device("jack", self.device.rate, channels, period, period, latency, sink)

    def adapt(self, request: Request) -> bool:
        """Add ports for any new channels. The buffer cannot change, since the server sets it."""
        with ignoring(jack.JackError):  # it has no room for more ports
            for number in range(len(self._ports), request.channels):
                self._ports = [*self._ports, self._client.outports.register(f"output{number + 1}")]
        return True

    def close(self) -> None:
        self._connected = False
        if not self._gone:  # after which any call may crash
            close_jack_client(self._client, active=self._active)

    def _process(self, count: int) -> None:
        ports = self._ports
        frames = self._pull(count, len(ports)) if self._connected else None
        for channel, port in enumerate(ports):
            port.get_buffer()[:] = (
                bytes(4 * count) if frames is None else frames[:, channel].tobytes()
            )

    def _xrun(self, _: float) -> None:
        self.underruns += self._connected

    def _shutdown(self, *_: object) -> None:
        self._gone = True

    def _latency(self) -> int:
        """The playback latency in frames, asked of libjack since JACK-Client lacks the call."""
        least_and_most = (ctypes.c_uint32 * 2)()
        port = ctypes.c_void_p(int(jack._ffi.cast("uintptr_t", self._ports[0]._ptr)))
        self._library.jack_port_get_latency_range(port, _PLAYBACK_LATENCY, least_and_most)
        return int(least_and_most[1])

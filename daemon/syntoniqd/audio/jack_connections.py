"""Connecting our JACK ports to the speakers, while keeping the user's own patching."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import jack

from syntoniqd.audio.device import NoSuchDeviceError, Routing
from syntoniqd.log import ignoring, log_swallowed
from syntoniqd.processes.jack_client import is_pipewire

Connection = tuple[int, str]

_ON_PIPEWIRE = is_pipewire()
_UNCONNECTED = "null"
_LOOKS = 3
"""How often a connection has to be seen missing, with its port still there, to be the user's
doing. A client that is closing loses its connections first, and its ports after."""


class JackConnections:
    def __init__(self, client: Any, pattern: str | None, routing: Routing) -> None:
        """Raises `NoSuchDeviceError` if no port fits `pattern`."""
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
        cut = {connection for connection, looks in self._missing.items() if looks >= _LOOKS}
        new = actual - self._had.keys() - self._asked
        self._had = {c: port for c, port in self._had.items() if c not in cut}
        self.routing = Routing(
            made=(self.routing.made - cut) | (new - self._defaults),
            broken=(self.routing.broken - new) | (cut & self._defaults),
        )

    def _speakers(self, inputs: list[Any]) -> list[str]:
        """The ports to play to: those matching the pattern, else the first or default device's."""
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

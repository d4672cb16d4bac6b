"""One JACK client with many MIDI outputs, which RtMidi cannot make.

Its callback runs Python on JACK's thread, so nothing else in the process may keep Python busy.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from typing import Any

from syntoniqd.log import ignoring, log_swallowed
from syntoniqd.midi.jack_ports import jack_errors, open_client
from syntoniqd.midi.ports import MidiError, Outputs
from syntoniqd.processes.jack_client import close_jack_client

_FLUSH_SECONDS = 0.5
_FRAME_NUMBERS = 1 << 32


class JackOutputs(Outputs):
    system = "jack"

    def __init__(self, client: str, on_gone: Callable[[], None]) -> None:
        """Open and activate a JACK client with the name `client`.

        JACK's thread calls `on_gone` if the server goes, after which any call here may crash.
        """
        self._client = open_client(client)
        import jack

        self._refusal = jack.JackError
        self._ports: dict[str, Any] = {}
        """The JACK ports by name. JACK's thread reads it, so it is replaced, never changed."""
        self._waiting: deque[tuple[int, str, bytes]] = deque()
        """The messages to write, each as (frame at which it was sent, port, bytes)."""
        self._periods = 0
        self._client.set_shutdown_callback(lambda *_: on_gone())
        self._client.set_process_callback(self._process)
        with jack_errors():
            self._client.activate()

    def add(self, name: str) -> None:
        try:
            self._ports = {**self._ports, name: self._client.midi_outports.register(name)}
        except self._refusal:
            raise MidiError("the JACK server has no room for the port, or for its name") from None

    def remove(self, name: str) -> None:
        port = self._ports[name]
        self._ports = {other: kept for other, kept in self._ports.items() if other != name}
        self.flush()
        with ignoring(MidiError), jack_errors():
            port.unregister()

    def send(self, name: str, message: bytes) -> None:
        self._waiting.append((self._client.frame_time, name, message))

    def flush(self) -> None:
        deadline, last = time.monotonic() + _FLUSH_SECONDS, self._periods + 2
        while self._periods < last and time.monotonic() < deadline:
            time.sleep(0.001)
            if self._waiting:
                last = self._periods + 2

    def destinations(self) -> list[str]:
        with jack_errors():
            return [port.name for port in self._client.get_ports(is_midi=True, is_input=True)]

    def peers(self, name: str) -> list[str]:
        with jack_errors():
            return [peer.name for peer in self._client.get_all_connections(self._ports[name])]

    def join(self, name: str, destination: str) -> None:
        with jack_errors():
            self._client.connect(self._ports[name], destination)

    def leave(self, name: str, destination: str) -> None:
        with ignoring(MidiError), jack_errors():
            self._client.disconnect(self._ports[name], destination)

    def close(self) -> None:
        close_jack_client(self._client)

    def _process(self, frames: int) -> None:
        """JACK's callback: write each waiting message exactly one period after it was sent."""
        ports, before = self._ports, self._client.last_frame_time - frames
        for port in ports.values():
            port.clear_buffer()
        offset, last = 0, None
        while self._waiting:
            sent, name, message = self._waiting[0]
            # A synthesizer gets two ports' messages of one frame in any order.
            offset += last not in (None, name)
            if (since := (sent - before) % _FRAME_NUMBERS) < _FRAME_NUMBERS // 2:
                offset = max(offset, min(since, frames - 1))
            if offset >= frames or not self._write(ports.get(name), offset, message):
                break
            last = self._waiting.popleft()[1]
        self._periods += 1

    def _write(self, port: Any, offset: int, message: bytes) -> bool:
        """Write one message to a port. Return False if this period's buffer is full."""
        try:
            if port:
                port.write_midi_event(offset, message)
        except self._refusal:
            log_swallowed()
            return False
        return True

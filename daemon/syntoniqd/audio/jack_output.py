"""Audio output through JACK, or PipeWire's stand-in for it."""

from __future__ import annotations

import ctypes
import os
import time
from ctypes.util import find_library
from typing import Any

import jack

from syntoniqd.audio.device import RATE, Device, DeviceError, Output, Pull, Request
from syntoniqd.audio.jack_connections import JackConnections
from syntoniqd.log import ignoring
from syntoniqd.processes.jack_client import close_jack_client, open_jack_client

_CONNECT_SECONDS = 1
_LOOK_SECONDS = 0.25
_PLAYBACK_LATENCY = 1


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

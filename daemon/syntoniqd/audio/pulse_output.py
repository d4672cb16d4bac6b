"""Audio output through PulseAudio, or through PipeWire's server for PulseAudio's clients."""

from __future__ import annotations

import statistics
import threading
import time
from collections import deque
from ctypes import byref, c_int, c_int64, c_size_t

from syntoniqd.audio import libpulse as pulse
from syntoniqd.audio.device import (
    RATE,
    Device,
    DeviceError,
    NoSuchDeviceError,
    Output,
    Pull,
    Request,
    Routing,
    interleaved,
)
from syntoniqd.audio.pulse_server import PulseServer, Sink

_LEFT_AND_RIGHT = (1, 2)
_LOOK_SECONDS = 0.1
_SETTLE_SECONDS = 0.3
"""How long underruns are ignored on a new sink, while the server finds its pace."""


class PulseOutput(Output):
    stall_seconds = 3.0  # a wireless sink takes its time to wake, and a lost server says so

    def __init__(self, request: Request, pull: Pull) -> None:
        self.routing = Routing(sink=request.routing.sink)
        self._request = self._applied = request
        self._pull, self._lib, self._server = pull, pulse.libpulse(), PulseServer()
        self._lost: DeviceError | None = None
        self._closing = False
        self._latencies: deque[float] = deque(maxlen=15)
        self._on_underrun = pulse.StreamCallback(self._underrun)
        self._unsettled_until = time.monotonic() + _SETTLE_SECONDS
        try:
            self._connect()
        except DeviceError:
            self._server.close()
            raise
        self._server.while_waiting = self._feed
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def check(self) -> None:
        if self._lost:
            raise self._lost

    def adapt(self, request: Request) -> bool:
        self._request = request
        return len(self._positions(self._sink)) <= self.device.channels

    def close(self) -> None:
        self._closing = True
        self._thread.join(1)

    def _connect(self) -> None:
        lib, server = self._lib, self._server
        chosen, default = self._chosen(server.sinks()), server.default_sink()
        if (sink := chosen or default) is None:
            raise DeviceError("its server has no device to play on")
        self._sink, positions = sink, self._positions(sink)
        self._frame_bytes = 4 * len(positions)
        spec = pulse.SampleSpec(pulse.FLOAT32, RATE, len(positions))
        channels = pulse.ChannelMap(len(positions), (c_int * 32)(*positions))
        name = self._request.client.encode()
        self._stream = stream = lib.pa_stream_new(
            server.context, name, byref(spec), byref(channels)
        )
        target, flags = chosen and chosen.name.encode(), pulse.TIMED_AND_LOW_LATENCY
        if not stream or lib.pa_stream_connect_playback(
            stream, target, byref(self._buffer()), flags, None, None
        ):
            raise DeviceError(server.last_error())
        lib.pa_stream_set_underflow_callback(stream, self._on_underrun, None)
        server.wait(lambda: lib.pa_stream_get_state(stream) >= pulse.STREAM_READY)
        self.device = Device("pulse", RATE, len(positions))
        self._refresh()

    def _run(self) -> None:
        next_look = 0.0
        try:
            while not self._closing:
                self._feed()
                if time.monotonic() > next_look:
                    self._refresh()
                    next_look = time.monotonic() + _LOOK_SECONDS
                self._server.step()
        except DeviceError as error:
            self._lost = error
        self._lib.pa_stream_unref(self._stream)
        self._server.close()

    def _feed(self) -> None:
        if (count := self._lib.pa_stream_writable_size(self._stream) // self._frame_bytes) > 0:
            data = interleaved(self._pull, count, self.device.channels)
            self._lib.pa_stream_write(self._stream, data, c_size_t(len(data)), None, c_int64(), 0)

    def _refresh(self) -> None:
        lib, stream = self._lib, self._stream
        if lib.pa_stream_get_state(stream) != pulse.STREAM_READY:
            raise DeviceError("its device has gone")
        if self._request.period != self._applied.period:
            self._applied = self._request
            self._server.drop(
                lib.pa_stream_set_buffer_attr(stream, byref(self._buffer()), None, None)
            )
        if self._server.sinks_changed or self._where() != self._sink.name:
            self._follow()
        buffer = lib.pa_stream_get_buffer_attr(stream).contents
        period, burst = buffer.least // self._frame_bytes, buffer.target // self._frame_bytes
        if burst != self.device.burst:
            self._latencies.clear()
        if timing := lib.pa_stream_get_timing_info(stream):
            self._latencies.append(timing.contents.sink_microseconds / 1e6)
        latency = burst / RATE + statistics.median(self._latencies or [0])
        self.device = self.device._replace(
            period=period, burst=burst, latency=latency, sink=self._sink.name
        )

    def _follow(self) -> None:
        """Keep the stream on the chosen sink, and notice when the user moves it.

        A move to any sink but the default is remembered as the user's choice.
        """
        where = self._where()
        sinks, default = self._server.sinks(), self._server.default_sink()
        by_name = {sink.name: sink for sink in sinks}
        chosen = self._chosen(sinks)
        if where not in by_name or where != self._where():
            return  # it is on its way
        if where != self._sink.name:
            self._unsettled_until = time.monotonic() + _SETTLE_SECONDS
            if self._sink in sinks and by_name[where] != chosen:
                follows = by_name[where] == default and not self._request.settings.device
                self.routing = Routing(sink=None if follows else where)
                chosen = None
        self._sink = by_name[where]
        if chosen and chosen != self._sink:
            index, name = self._lib.pa_stream_get_index(self._stream), chosen.name.encode()
            move = self._lib.pa_context_move_sink_input_by_name
            self._server.drop(move(self._server.context, index, name, None, None))

    def _chosen(self, sinks: list[Sink]) -> Sink | None:
        """The sink that the user chose in a mixer, else the configured one, which must exist."""
        named = self._request.settings.device
        for name in (self.routing.sink, named):
            for sink in sinks:
                if name in (sink.name, str(sink.number)):
                    return sink
        if named and named != "@DEFAULT_SINK@":
            raise NoSuchDeviceError(named, (sink.name for sink in sinks))
        return None

    def _where(self) -> str:
        name = self._lib.pa_stream_get_device_name(self._stream)
        return str(name.decode(errors="replace")) if name else ""

    def _positions(self, sink: Sink) -> tuple[int, ...]:
        wanted = sink.positions[: self._request.channels]
        return wanted if len(wanted) > 2 else _LEFT_AND_RIGHT

    def _buffer(self) -> pulse.BufferAttr:
        period, default = self._request.period * self._frame_bytes, pulse.DEFAULT
        return pulse.BufferAttr(
            default, self._request.frames * self._frame_bytes, default, period, default
        )

    def _underrun(self, *_: object) -> None:
        self.underruns += time.monotonic() > self._unsettled_until

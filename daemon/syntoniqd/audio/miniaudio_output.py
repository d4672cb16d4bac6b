"""ALSA, the platform's native output and the silent clock, through miniaudio."""

from __future__ import annotations

import math
import re
import sys
import time
from collections.abc import Generator
from typing import Any

import miniaudio

from syntoniqd.audio.device import (
    RATE,
    Device,
    DeviceError,
    NoSuchDeviceError,
    Output,
    Pull,
    Request,
    interleaved,
)
from syntoniqd.log import ignoring

_BACKENDS = {
    "alsa": miniaudio.Backend.ALSA,
    "portaudio": miniaudio.Backend["COREAUDIO" if sys.platform == "darwin" else "ALSA"],
    "null": miniaudio.Backend.NULL,
}
_MOST_PERIODS = 8
_NULL_STEP_SECONDS = 0.012
"""Roughly how long miniaudio's silent output sleeps between its requests for samples."""
_WINDOW_SECONDS = 0.25


class _Playback(miniaudio.PlaybackDevice):  # type: ignore[misc]
    """A miniaudio device with its period in frames. The base class takes only milliseconds."""

    def __init__(self, period: int, *arguments: Any, **options: Any) -> None:
        self._period = period
        super().__init__(*arguments, **options)

    def _make_context(self, *arguments: Any) -> Any:
        self._devconfig.periodSizeInFrames = self._period
        return super()._make_context(*arguments)


class MiniaudioOutput(Output):
    def __init__(self, output: str, request: Request, pull: Pull) -> None:
        backend, silent = _BACKENDS[output], output == "null"
        name = None if silent else request.settings.device
        rate = request.rate if silent else RATE
        period = request.period
        periods = min(request.frames // request.period, _MOST_PERIODS)
        self._request, self._pull = request, pull
        try:
            self._playback = _Playback(
                period,
                miniaudio.SampleFormat.FLOAT32,
                request.channels if silent else 2,
                rate,
                0,
                _identify(name, backend) if name else None,
                periods,
                [backend],
                app_name="syntoniqd",
            )
            burst = period + round(_NULL_STEP_SECONDS * rate) if silent else periods * period
            latency, sink = (0, None) if silent else (burst / rate, name or "default")
            channels = self._playback.nchannels
            self.device = Device(output, rate, channels, period, burst, latency, sink)
            next(samples := self._samples())
            self._playback.start(samples)
        except miniaudio.MiniaudioError:
            raise _why_not(name, backend) from None

    def check(self) -> None:
        if not self._playback.running:
            raise DeviceError("its device has gone")

    def adapt(self, request: Request) -> bool:
        if self.device.output == "null":
            return request.channels == self._request.channels
        return request.period == self._request.period

    def close(self) -> None:
        self._playback.close()

    def _samples(self) -> Generator[bytes, int, None]:
        """Yield the samples that miniaudio asks for, and count underruns.

        miniaudio reports no underruns, so one is counted when its requests fall behind the clock.
        """
        device, taken = self.device, 0
        earlier = lag = math.inf
        window_ends = time.monotonic() + _WINDOW_SECONDS
        count = yield b""
        while True:
            now, taken = time.monotonic(), taken + count
            lag = min(lag, now - taken / device.rate)
            if now > window_ends:
                lost = lag - earlier > device.period / device.rate
                self.underruns += lost and device.output != "null"
                earlier, lag, window_ends = lag, math.inf, now + _WINDOW_SECONDS
            count = yield interleaved(self._pull, count, device.channels)


def _devices(backend: Any) -> dict[str, Any]:
    """The backend's device ids by name. miniaudio's own list fails if one device is busy."""
    ffi, lib = miniaudio.ffi, miniaudio.lib
    found = {}
    with ignoring(miniaudio.MiniaudioError, AttributeError):
        context = miniaudio.Devices([backend])
        infos, count = ffi.new("ma_device_info**"), ffi.new("ma_uint32*")
        lib.ma_context_get_devices(context._context, infos, count, ffi.NULL, ffi.NULL)
        for info in (infos[0][index] for index in range(count[0])):
            identity = ffi.new("ma_device_id*", info.id)
            name = ffi.string(info.name).decode(errors="replace")
            if backend == miniaudio.Backend.ALSA:
                short = ffi.string(ffi.cast("char*", identity)).decode(errors="replace")
                name = f"{'hw' * short.startswith(':')}{short} ({name.split(',')[0]})"
            found[name] = identity
    return found


def _identify(name: str, backend: Any) -> Any:
    """The id of a device given by name, or by its place from 0. ALSA also takes unlisted names."""
    if name.isdecimal() or backend != miniaudio.Backend.ALSA:
        devices = _devices(backend)
        for number, (listed, identity) in enumerate(devices.items()):
            if name in (listed, str(number)):
                return identity
        raise NoSuchDeviceError(name, (f"{n}: {listed}" for n, listed in enumerate(devices)))
    identity, text = miniaudio.ffi.new("ma_device_id*"), name.encode(errors="replace")[:255]
    miniaudio.ffi.memmove(identity, text, len(text))
    return identity


def _why_not(name: str | None, backend: Any) -> DeviceError:
    devices = list(_devices(backend))
    if name and not any(_same_card(name, listed) for listed in devices):
        return NoSuchDeviceError(name, devices)
    if not name and all(listed.startswith("null ") for listed in devices):
        return DeviceError("there is no sound card")
    return DeviceError(f"{name or 'the default device'} does not open; another program may have it")


def _same_card(name: str, listed: str) -> bool:
    short = re.sub(r"^(?:plug)?hw:(\d+)$", r"hw:\1,0", name).removeprefix("plug")
    return listed.startswith(f"{short} ") or name.isdecimal()

"""The audio outputs, and the Csound options that open each."""

from __future__ import annotations

import os
from contextlib import closing
from dataclasses import dataclass

from syntoniqd.processes.turns import jack_turn
from syntoniqd.settings.schema import AudioSettings

RATE = 48000
"""Asked of every output but JACK, which has its own."""

OUTPUTS = ("jack", "pulse", "alsa", "portaudio")


class DeviceError(Exception):
    """An output that does not open. The message says why."""


@dataclass(frozen=True)
class Device:
    output: str
    """One of `OUTPUTS`; "null", a silent clock; or "offline", where the caller makes time."""
    rate: int = RATE
    period: int = 256
    name: str | None = None

    def options(self, client: str, ksmps: int, *, low_latency: bool) -> list[str]:
        if self.output == "offline":
            return ["-n"]
        # Csound's own buffer has to be whole control blocks, and its ring has to hold a
        # period of the device's besides one of its own.
        wanted = max(self.period // 8, 32) if low_latency else self.period
        buffer = ksmps * max(1, round(wanted / ksmps))
        spare = 1 if low_latency and self.output == "jack" else 2
        periods = max(-(-self.period // buffer), round(spare * self.period / buffer))
        device = self.name or ("default" if self.output == "alsa" else None)
        separator = "" if self.output == "portaudio" else ":"
        return [
            f"-+rtaudio={'pa_cb' if self.output == 'portaudio' else self.output}",
            f"-odac{separator}{device}" if device and self.output != "null" else "-odac",
            f"-b{buffer}",
            f"-B{buffer * (periods + 1)}",
            f"-+jack_client={client}",
            f"-+output_stream={client}",
        ]


def wanted_outputs(settings: AudioSettings) -> tuple[str, ...]:
    return OUTPUTS if settings.output == "auto" else (settings.output,)


def describe(output: str, settings: AudioSettings) -> Device:
    """The device as it would be opened. Raises `DeviceError` if it is known not to be there."""
    if output != "jack":
        return Device(output, RATE, settings.buffer, settings.device)
    os.environ["JACK_NO_START_SERVER"] = "1"
    try:
        import jack
    except OSError:
        raise DeviceError("the JACK library is not installed") from None
    try:
        with jack_turn(), closing(jack.Client("syntoniqd-probe", no_start_server=True)) as client:
            return Device(output, client.samplerate, client.blocksize, settings.device)
    except jack.JackError:
        raise DeviceError("no JACK server is running") from None

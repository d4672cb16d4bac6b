"""Opening the first output that works, and noticing when a missing one arrives."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable

from syntoniqd.audio.device import Device, DeviceError, describe, wanted_outputs
from syntoniqd.audio.orchestra import built_in_orchestra
from syntoniqd.audio.synth import Synth
from syntoniqd.settings.schema import AudioSettings


def open_first(
    settings: AudioSettings, start: Callable[[Device], Synth], frozen: str | None = None
) -> tuple[Synth, str | None]:
    """A running Synth, and why it is on the silent clock if no wanted output opened."""
    reasons = []
    for output in wanted_outputs(settings):
        try:
            if output == frozen:
                raise DeviceError("it has stopped answering")
            return start(describe(output, settings)), None
        except DeviceError as error:
            reasons.append(f"{output}: {error}")
    return start(describe("null", settings)), "; ".join(reasons)


def try_output(output: str, settings: AudioSettings) -> Device:
    """Open an output for a moment. Raises `DeviceError` if it does not work."""
    device = describe(output, settings)
    Synth(built_in_orchestra(), device, client="syntoniqd-probe").close()
    return device


class Lookout:
    """Tries the wanted outputs in the background, until one opens or it is cancelled."""

    def __init__(self, settings: AudioSettings) -> None:
        self.found = False
        self._cancelled = threading.Event()
        threading.Thread(target=self._look, args=(settings,), daemon=True).start()

    def cancel(self) -> None:
        self._cancelled.set()

    def _look(self, settings: AudioSettings) -> None:
        for attempt in itertools.count(1):
            if self._cancelled.wait(0.5):
                return
            # Asking for JACK costs next to nothing; the others each need a Csound.
            for output in wanted_outputs(settings):
                if output == "jack" or attempt % 10 == 0:
                    try:
                        try_output(output, settings)
                    except DeviceError:
                        continue
                    self.found = True
                    return

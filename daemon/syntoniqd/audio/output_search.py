"""Opening the first output that works, and noticing when a missing one arrives."""

from __future__ import annotations

import itertools
import threading
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from syntoniqd.audio.block import Frames
from syntoniqd.audio.device import (
    SCORE_FIRST,
    SERVERS,
    DeviceError,
    NoSuchDeviceError,
    Output,
    Pull,
    Request,
)
from syntoniqd.processes.priority import real_time_priority

_RETRY_SECONDS = 0.3
_CARDS_EVERY = 5


def open_output(name: str, request: Request, pull: Pull) -> Output:
    """Open the named output, loading its library only now. Raises `DeviceError`."""
    if name not in (*SERVERS, "null") and not request.may_take_card:
        raise DeviceError(SCORE_FIRST)
    with real_time_priority(4):
        if name == "pulse":
            from syntoniqd.audio.pulse_output import PulseOutput

            return PulseOutput(request, pull)
        if name == "jack":
            try:
                from syntoniqd.audio.jack_output import JackOutput
            except OSError:
                raise DeviceError("the JACK library is not installed") from None
            return JackOutput(request, pull)
        from syntoniqd.audio.miniaudio_output import MiniaudioOutput

        return MiniaudioOutput(name, request, pull)


def silence(count: int, channels: int) -> None:
    return None


class PullSwitch:
    """The callback through which an audio output asks for samples, while outputs are being tried.

    It gives silence until the output is chosen and `pull` is set to the real source.
    """

    def __init__(self) -> None:
        self.pull: Pull = silence
        self.pulls = 0
        self.pulling = False

    def __call__(self, count: int, channels: int) -> Frames | None:
        self.pulling = True
        frames = self.pull(count, channels)
        self.pulling, self.pulls = False, self.pulls + 1
        return frames


class Found(NamedTuple):
    output: Output
    switch: PullSwitch


class Search:
    """Tries each audio output in turn until one opens.

    The search runs on a thread, since a frozen sound server never answers.
    """

    def __init__(self, names: Sequence[str], request: Callable[[], Request]) -> None:
        self.found: Found | None = None
        self.tried_all = False
        self._errors: dict[str, Exception] = {}
        threading.Thread(target=self._search, args=(names, request), daemon=True).start()

    @property
    def reasons(self) -> str:
        return "; ".join(f"{name}: {error}" for name, error in list(self._errors.items()))

    @property
    def wrong_device(self) -> str | None:
        """The errors of the outputs that failed only because the named device does not exist."""
        errors = list(self._errors.items())
        wrong = [f"{n}: {e}" for n, e in errors if isinstance(e, NoSuchDeviceError)]
        return "; ".join(wrong) or None

    def _search(self, names: Sequence[str], request: Callable[[], Request]) -> None:
        for attempt in itertools.count():
            # Asking a server costs next to nothing, but ALSA reads all its configuration.
            often = [name for name in names if name in SERVERS] or names
            for name in often if attempt % _CARDS_EVERY else names:
                self._errors.setdefault(name, DeviceError("it has stopped answering"))
                try:
                    self.found = Found(open_output(name, request(), switch := PullSwitch()), switch)
                    return
                except Exception as error:  # whatever a library raises, the search goes on
                    self._errors[name] = error
            self.tried_all = True
            time.sleep(_RETRY_SECONDS)

"""The daemon's side of a process that holds an output. It keeps all that a new one needs."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from syntoniqd.audio.device import MOST_CHANNELS, OUTPUTS, Request, Routing
from syntoniqd.audio.underruns import RecentUnderruns
from syntoniqd.playback import messages
from syntoniqd.processes.common_messages import ServerGone
from syntoniqd.processes.supervisor import Supervisor
from syntoniqd.settings.schema import AudioSettings

_MOST_GROWTH = 8


class PlaybackLink:
    """Runs and restarts a playback process. `on_message` gets all that the process says."""

    def __init__(
        self,
        request: Request,
        descriptor: int,
        keys: messages.Keys | None,
        *,
        on_message: Callable[[object], None],
        on_loss: Callable[[str], None],
    ) -> None:
        self.opened: messages.Opened | None = None
        self.underruns = 0
        self.troubled = False
        """Whether the output has had repeated underruns."""
        self._setup = messages.Setup(request, None, keys)
        self._on_message, self._recent = on_message, RecentUnderruns()
        self.process = Supervisor(
            "playback",
            on_start=lambda: self.process.send(self._setup),
            on_message=self._hear,
            on_loss=on_loss,
            patience=1.5,
            may_be_busy=keys is not None,
            descriptors=[descriptor],
        )

    def set_audio(self, settings: AudioSettings) -> None:
        request = self._setup.request
        if settings != request.settings:
            same_device = replace(settings, buffer=request.settings.buffer) == request.settings
            routing = request.routing if same_device else Routing()
            request = replace(request, settings=settings, growth=1, routing=routing)
            self._setup, self.troubled = self._setup._replace(request=request, best=None), False
            self.opened = None
            self.process.restart()

    def allow_card(self, allowed: bool) -> None:
        if allowed != self._setup.request.may_take_card:
            self._change_request(may_take_card=allowed)

    def widen(self, channels: int) -> None:
        """Give the output at least this many channels. Removing any would lose its patching."""
        self._change_request(
            channels=min(max(channels, self._setup.request.channels), MOST_CHANNELS)
        )

    def set_keys(self, keys: messages.Keys) -> None:
        self._change(self._setup._replace(keys=keys))
        self.widen(keys.played.orchestra.channels)

    def _change_request(self, **changes: Any) -> None:
        self._change(self._setup._replace(request=replace(self._setup.request, **changes)))

    def _change(self, setup: messages.Setup) -> None:
        if setup != self._setup:
            self._setup = setup
            self.process.send(setup)

    def _hear(self, message: object) -> None:
        setup, request = self._setup, self._setup.request
        match message:
            case messages.Opened(device):
                self.opened = message
                best = next((name for name in OUTPUTS if name in (setup.best, device.output)), None)
                self._setup = setup._replace(request=replace(request, rate=device.rate), best=best)
            case Routing():
                self._change_request(routing=message)
            case messages.Underruns(number):
                self.underruns += number
                if self._recent.keep_coming(time.monotonic()):
                    self.troubled = True
                    self._change_request(growth=min(2 * request.growth, _MOST_GROWTH))
            case ServerGone():
                self.process.restart()
        self._on_message(message)

"""The score's audio output: the process that holds it, and the ring that the engine fills."""

from __future__ import annotations

from collections.abc import Callable

from syntoniqd.audio.device import Device, Request
from syntoniqd.playback.link import PlaybackLink
from syntoniqd.playback.messages import Opened, Underruns
from syntoniqd.processes.shared_memory import shared_memory
from syntoniqd.session.event_bus import EventBus
from syntoniqd.session.output_announcer import OutputAnnouncer
from syntoniqd.settings.schema import AudioSettings

_RESERVE = 768
"""The frames of buffer that the score has beyond the keys', since no player waits for it."""


class ScoreOutput(PlaybackLink):
    def __init__(
        self, bus: EventBus, audio: AudioSettings, on_device: Callable[[Device], None]
    ) -> None:
        self.ring, self.announcer = shared_memory(), OutputAnnouncer(bus)
        self._bus, self._on_device = bus, on_device
        super().__init__(
            Request(audio, reserve=_RESERVE),
            self.ring,
            None,
            on_message=self._announce,
            on_loss=lambda cause: bus.error(f"the score's output {cause}; starting it again"),
        )

    def _announce(self, message: object) -> None:
        if isinstance(message, Underruns):
            self.announcer.device_underrun(self)
        elif isinstance(message, Opened):
            self.announcer.output(message)
            self._on_device(message.device)
        self._bus.changes.send(None)

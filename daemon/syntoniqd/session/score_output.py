"""The score's audio output: the process that holds it, and the ring that the engine fills."""

from __future__ import annotations

from collections.abc import Callable

from syntoniqd.audio.device import SCORE_FIRST, SERVERS, Device, Request
from syntoniqd.playback.link import PlaybackLink
from syntoniqd.playback.messages import Opened, Underruns
from syntoniqd.processes.shared_memory import shared_memory
from syntoniqd.session.event_bus import EventBus
from syntoniqd.settings.schema import AudioSettings

_RESERVE = 768
"""The extra frames of audio buffer that the score's output has, compared with the keys'.

The score can afford the latency, since no player is waiting to hear a key.
"""
_DUMMY_SINK = "auto_null"


class OutputAnnouncer:
    """Tells the musician the state of the sound, saying each thing once."""

    def __init__(self, bus: EventBus) -> None:
        self._bus = bus
        self._opened: Opened | None = None
        self._said: set[str] = set()

    def output(self, opened: Opened) -> None:
        before, self._opened, (device, problem, urgent) = self._opened, opened, opened
        if urgent and not (before and before.urgent == urgent):
            self._bus.error(f"there is NO SOUND: {urgent}")
        elif problem and not (before and before.problem):
            lost = f"{before.device.output} went away" if before else "no audio output opens"
            self._bus.error(f"{lost}, so there is NO SOUND for now; 'syntoniqd doctor' says why")
        elif not problem and (not before or before.problem or _place(before) != _place(opened)):
            if device.output == "null":
                self._bus.tell("running on a silent clock, as asked")
            elif device.sink == _DUMMY_SINK:
                self._bus.warn("the sound server has no device, so there is NO SOUND for now")
            elif device.sink is None:
                self._bus.warn(f"the sound's {device.output} ports are connected to nothing")
            else:
                self._bus.tell(f"sound goes to {device.output} at {device.rate} Hz ({device.sink})")

    def keys(self, opened: Opened | None) -> None:
        """Warn if the keys' output failed to open while the score plays directly on a sound card.

        Some cards can be opened only once.
        """
        on_a_card = self._opened and self._opened.device.output not in (*SERVERS, "null")
        if on_a_card and opened and opened.problem and SCORE_FIRST not in opened.problem:
            self._once(f"the keys have no sound ({opened.problem})")

    def underrun(self, *, growing: bool, on_jack: bool = False) -> None:
        """Warn the musician that the sound broke up, giving each kind of warning only once.

        `growing` means that underruns keep happening.
        """
        if not growing:
            self._once("an underrun broke the sound for a moment; 'syntoniqd status' counts them")
        elif on_jack:
            self._once("JACK's underruns keep coming; a longer period on its server would help")
        else:
            self._once("underruns keep coming, so the buffer grows and the sound is a little later")

    def device_underrun(self, link: PlaybackLink) -> None:
        on_jack = bool(link.opened and link.opened.device.output == "jack")
        self.underrun(growing=link.troubled, on_jack=on_jack)

    def _once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._bus.warn(text)


def _place(opened: Opened) -> object:
    """A key that identifies an audio output. The output is announced again when the key changes.

    It leaves out which JACK ports are connected, since users repatch those themselves.
    """
    device = opened.device
    return device.output, device.rate, device.sink if device.output != "jack" else bool(device.sink)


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

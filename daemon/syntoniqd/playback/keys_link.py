"""The daemon's side of the process that sounds the keys."""

from __future__ import annotations

from collections.abc import Callable

from syntoniqd.audio.block import Block
from syntoniqd.audio.device import Request
from syntoniqd.csound.crash_record import CrashRecord
from syntoniqd.csound.orchestra import built_in_orchestra
from syntoniqd.playback import key_pipe, messages
from syntoniqd.playback.link import PlaybackLink
from syntoniqd.processes.common_messages import Complaint, Panic
from syntoniqd.settings.schema import AudioSettings, Settings


class KeysPlaybackLink:
    def __init__(
        self,
        settings: Settings,
        *,
        on_ready: Callable[[], None],
        on_change: Callable[[], None],
        warn: Callable[[str], None],
        on_audio: Callable[[Block], None] | None,
    ) -> None:
        """Prepare the link and the pipe for key events, without starting the process.

        `on_ready` is called when a new process can take the notes that are held.
        """
        self.playback: PlaybackLink | None = None
        self._on_ready, self._on_change, self._warn = on_ready, on_change, warn
        self._on_audio, self._audio = on_audio, settings.audio
        self._keys = messages.Keys(
            messages.KeysInstrument(built_in_orchestra()), settings.volume / 100, bool(on_audio)
        )
        self._crashes = CrashRecord()
        self._reader, self.pipe = key_pipe.open_pipe()

    def start(self, client: str = "syntoniqd-keyboard") -> None:
        request = Request(self._audio, client, may_take_card=False)
        self.playback = PlaybackLink(
            request, self._reader, self._keys, on_message=self._hear, on_loss=self._lost
        )
        self.playback.set_keys(self._keys)
        self.playback.process.start()
        self._on_change()

    def release(self) -> PlaybackLink | None:
        """Let go of the playback process, and return it for the caller to stop."""
        playback, self.playback = self.playback, None
        return playback

    def set_audio(self, audio: AudioSettings) -> None:
        self._audio = audio
        if self.playback:
            self.playback.set_audio(audio)

    def set_instrument(self, played: messages.KeysInstrument) -> None:
        orchestra, _ = self._crashes.playable(played.orchestra)
        self._crashes.playing(orchestra)
        self._change(self._keys._replace(played=played._replace(orchestra=orchestra)))

    def set_volume(self, gain: float) -> None:
        if gain != self._keys.gain:
            self._change(self._keys._replace(gain=gain))

    def panic(self) -> None:
        if self.playback:
            self.playback.process.send(Panic())

    def _change(self, keys: messages.Keys) -> None:
        self._keys = keys
        if self.playback:
            self.playback.set_keys(keys)

    def _hear(self, message: object) -> None:
        match message:
            case Block() if self._on_audio:
                self._on_audio(message)
            case messages.KeysReady():
                self._on_ready()
            case Complaint(text):
                self._warn(f"on the keys: {text}")
            case messages.TemplateFailed(cause) if self.playback:
                if self._drop_template(cause):
                    self.playback.process.restart()
                elif not self._crashes.keeps_failing(cause):
                    self._warn(f"the keys have no sound: Csound {cause}")
            case messages.Opened() | messages.Underruns():
                self._on_change()

    def _lost(self, cause: str) -> None:
        if not (cause.startswith("crashed") and self._drop_template(cause)):
            self._warn(f"the keys' sound {cause}; starting it again")

    def _drop_template(self, cause: str) -> bool:
        if problem := self._crashes.drop(self._keys.played.orchestra, cause):
            self.set_instrument(self._keys.played)
            self._warn(f"on the keys: {problem.place.file}: {problem.message}")
        return bool(problem)

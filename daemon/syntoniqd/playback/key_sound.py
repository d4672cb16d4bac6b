"""The sound of the keys, rendered in the output's own callback with no buffer between.

`pull` runs on the output's thread, and all else on the main one. A new template gets a new
Csound in this same process, so that the output and its connections stay.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from syntoniq.text import limits
from syntoniqd.audio.block import Block, Frames
from syntoniqd.audio.level_guard import Limiter, TemplateGuard
from syntoniqd.audio.mixing import VOLUME_SECONDS, Fader, MixerInput
from syntoniqd.csound.binding import MissingCsoundError
from syntoniqd.csound.own_instruments import KEY_VOICES
from syntoniqd.csound.renderer import EndedError, RefusedError, Renderer, Tag
from syntoniqd.log import log_swallowed
from syntoniqd.playback import key_pipe, messages
from syntoniqd.playback.key_pipe import KeyEvent
from syntoniqd.playback.messages import KeysInstrument
from syntoniqd.processes.common_messages import Complaint

_MOST_PLAYERS = 4
_PART = 1
_LEVEL, _CHORD = 0.6, 4
"""The fixed values that a template is given for the keys' part: its volume and its note count."""
_SHORTEST_SECONDS = 0.03
_UNHELD_SECONDS = 30


class _Voice(NamedTuple):
    number: int
    tag: Tag
    began: int
    hz: float


class KeyPlayer:
    """Plays the keys on one Csound renderer, giving each note a voice as a score's part would."""

    def __init__(self, renderer: Renderer, played: KeysInstrument, mixer_input: MixerInput) -> None:
        self.renderer, self.input = renderer, mixer_input
        self._instrument = 1 if renderer.lacks(played.instrument) else played.instrument
        self.voices: dict[int, _Voice] = {}
        self._free = dict.fromkeys(range(1, KEY_VOICES + 1), 0.0)
        """The free voices with their last pitches, the longest silent first, since a release
        tail may still read its voice."""
        self._expressed: dict[int, tuple[float, float]] = {}
        """The pressure and modulation that each voice was last told."""
        self._busy_until = 0
        held = renderer.orchestra.can_hold(self._instrument)
        self._frames = None if held else _UNHELD_SECONDS * renderer.rate
        renderer.set_channel(0, _PART, "amp", _LEVEL)
        renderer.set_channel(0, _PART, "notes", _CHORD)
        renderer.set_reverb(0, played.reverb)
        for mixer in renderer.orchestra.for_keys:
            renderer.keep_running(0, mixer)

    def can_rest(self, time: int) -> bool:
        idle = not self.voices and self.renderer.now > self._busy_until
        return idle and self.renderer.orchestra.is_built_in and self.input.is_quiet(time)

    def start(self, key: KeyEvent) -> None:
        renderer, now = self.renderer, self.renderer.now
        if key.hz >= renderer.rate / 2:
            return
        if not self._free:
            self.end(next(iter(self.voices)))
        # A repeated key is its own voice again, so that its tail can make way for it.
        number = next((n for n, hz in self._free.items() if hz == key.hz), next(iter(self._free)))
        del self._free[number]
        renderer.set_frequency(now, _PART, number, key.hz)
        self._express(number, key)
        tag = renderer.strike(now, self._frames, self._instrument, (_PART, number, key.velocity))
        self.voices[key.note] = _Voice(number, tag, now, key.hz)

    def move(self, key: KeyEvent) -> None:
        renderer = self.renderer
        if key.hz >= renderer.rate / 2:
            self.end(key.note)
        elif voice := self.voices.get(key.note):
            if key.hz != voice.hz:
                renderer.set_frequency(renderer.now, _PART, voice.number, key.hz)
            self._express(voice.number, key)
            self.voices[key.note] = voice._replace(hz=key.hz)

    def cut(self) -> None:
        self.renderer.silence(self.renderer.now, self._instrument)
        self._busy_until = self.renderer.now + self.renderer.lead

    def end(self, note: int) -> None:
        if voice := self.voices.pop(note, None):
            # A press and its release can arrive together, and the tap should still be heard.
            earliest = voice.began + round(_SHORTEST_SECONDS * self.renderer.rate)
            self.renderer.end(max(earliest, self.renderer.now), voice.tag)
            self._busy_until = max(earliest, self.renderer.now) + self.renderer.lead
            self._free[voice.number] = voice.hz

    def _express(self, number: int, key: KeyEvent) -> None:
        if (expression := (key.pressure, key.modulation)) != self._expressed.get(number, (0, 0)):
            self._expressed[number] = expression
            self.renderer.set_expression(self.renderer.now, _PART, number, *expression)


class KeySound:
    def __init__(
        self,
        pipe: int,
        keys: messages.Keys,
        send: Callable[[object], None],
        keep_beating: Callable[[float], None] = lambda _: None,
    ) -> None:
        """Prepare to sound the key events that arrive on `pipe`.

        `keep_beating` keeps the heartbeat going, for the seconds that loading a template may take.
        """
        self._keep_beating = keep_beating
        self._pipe, self._keys, self._send = pipe, keys, send
        self._rate = self._frame = 0
        self._cut = False
        self._volume = Fader(keys.gain)
        self._held: dict[int, key_pipe.KeyEvent] = {}
        self._players: list[KeyPlayer] = []
        """The players that are still sounding, the oldest first. Only the last takes new notes."""
        self._coming: deque[tuple[KeyPlayer, bool]] = deque()
        """The players that wait to take over, each with whether it cuts off those before it."""
        self._spent: deque[KeyPlayer] = deque()
        self._heard: deque[tuple[Frames, int, float]] = deque()
        self._warn_once = cache(lambda text: send(Complaint(text)))
        key_pipe.receive(pipe)  # played while nobody listened

    def set_rate(self, rate: int) -> None:
        """Load the template anew if the sample rate has changed. Call it while no output pulls."""
        if rate != self._rate:
            self._rate, self._limiter = rate, Limiter(rate, self._warn_once)
            self._spent.extend(self._players)
            self._players = []
            self._coming.clear()
            self._load(new_template=True)
            self._send(messages.KeysReady())

    def configure(self, keys: messages.Keys) -> None:
        before, self._keys = self._keys, keys
        if keys.gain != before.gain:
            self._volume.move(keys.gain, self._frame, round(VOLUME_SECONDS * self._rate))
        if keys.played != before.played and self._rate:
            self._load(new_template=True)

    def panic(self) -> None:
        """Cut every note at once, and the effects' tails as soon as a new Csound is ready."""
        self._cut = True
        if self._rate:
            self._load(new_template=False)

    def fade_out(self) -> None:
        self._volume.move(0, self._frame, round(VOLUME_SECONDS * self._rate))
        time.sleep(3 * VOLUME_SECONDS)
        self.report_and_clean_up()

    def report_and_clean_up(self) -> None:
        """Send new audio to the recorder, report Csound's errors, and close finished renderers."""
        while self._spent:
            self._spent.popleft().renderer.close()
        for player in self._players[-1:]:
            for found in player.renderer.complaints():
                self._warn_once(f"{found.place.file}:{found.place.line}: {found.message}")
        if heard := [self._heard.popleft() for _ in range(len(self._heard))]:
            last, end, taken = heard[-1]
            frames = np.concatenate([f for f, _, _ in heard if f.shape[1] == last.shape[1]])
            if frames.any():
                self._send(Block(frames.tobytes(), last.shape[1], self._rate, end, taken))

    def pull(self, count: int, channels: int) -> Frames | None:
        if self._cut:
            self._cut = False
            for player in self._players:
                player.cut()
        while self._coming:
            self._hand_over(*self._coming.popleft())
        for event in key_pipe.receive(self._pipe):
            self._play(event)
        start, players = self._frame, self._players
        self._frame += count
        if len(players) == 1 and players[0].can_rest(start):
            return None
        mix = np.zeros((count, channels), np.float32)
        for player in players:
            in_use = player is players[-1] or bool(player.voices)
            try:
                player.input.add_to(mix, player.renderer.render(count), start, in_use=in_use)
            except EndedError:
                self._players = []
                self._send(messages.TemplateFailed("ends its performance"))
            if player.input.is_spent(self._frame):
                self._players = [other for other in self._players if other is not player]
                self._spent.append(player)
        mix = self._limiter.apply(self._volume.apply(mix, start))
        if self._keys.recording:
            self._heard.append((mix, self._frame, time.monotonic()))
        return mix

    def _load(self, *, new_template: bool) -> None:
        if new_template:
            self._guard = TemplateGuard(self._warn_once)
            self._limiter.rearm()
            self._warn_once.cache_clear()
        self._keep_beating(limits.LOADING_SECONDS)
        try:
            renderer = Renderer(self._keys.played.orchestra, self._rate)
        except MissingCsoundError:
            log_swallowed()
            return  # the score's output says so
        except RefusedError as error:
            self._send(messages.TemplateFailed(f"reports '{error}'"))
        else:
            player = KeyPlayer(renderer, self._keys.played, MixerInput(self._guard, self._rate))
            self._coming.append((player, not new_template))
        self._keep_beating(0)

    def _hand_over(self, new: KeyPlayer, cut_off: bool) -> None:
        """Make `new` the player that takes new notes.

        Held keys stay on their old player, unless it has to be faded out, when they move to `new`.
        """
        for age, old in enumerate(reversed(self._players), 1):
            if cut_off or old.renderer.orchestra.drones or age >= _MOST_PLAYERS:
                old.input.fade_out(self._frame)
                old.voices.clear()
                new.input.fade_in(self._frame)
        for note, key in self._held.items():
            if not any(note in old.voices for old in self._players):
                new.start(key)
        self._players = [*self._players, new]

    def _play(self, event: key_pipe.KeyEvent) -> None:
        if not event.hz:
            for note in list(self._held) if event.note == key_pipe.EVERY_NOTE else [event.note]:
                self._held.pop(note, None)
                for player in self._players:
                    player.end(note)
        elif not event.velocity:
            if held := self._held.get(event.note):
                self._held[event.note] = event._replace(velocity=held.velocity)
                for player in self._players:
                    player.move(event)
        elif event.note not in self._held:
            self._held[event.note] = event
            for player in self._players[-1:]:
                player.start(event)

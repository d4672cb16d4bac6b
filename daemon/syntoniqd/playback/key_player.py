"""Keys played on one renderer, by the template's contract."""

from __future__ import annotations

from typing import NamedTuple

from syntoniqd.audio.mixing import MixerInput
from syntoniqd.csound.own_instruments import KEY_VOICES
from syntoniqd.csound.renderer import Renderer, Tag
from syntoniqd.playback.key_pipe import KeyEvent
from syntoniqd.playback.messages import KeysInstrument

_PART = 1
_LEVEL, _CHORD = 0.6, 4
"""What a template reads as the part's dynamic and its number of notes."""
_SHORTEST_SECONDS = 0.03
_UNHELD_SECONDS = 30


class _Voice(NamedTuple):
    number: int
    tag: Tag
    began: int
    hz: float


class KeyPlayer:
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

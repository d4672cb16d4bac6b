"""The keyboard's own Csound, which nothing that happens to the score can hold up."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from syntoniq.score import Instrument
from syntoniqd.audio.orchestra import FOREVER_SECONDS, Orchestra, built_in_orchestra
from syntoniqd.audio.outputs import Lookout, open_first
from syntoniqd.audio.synth import NOW, Synth, Tag
from syntoniqd.audio.tape import cut
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.notes import Note

_PART = 1
_INSTRUMENT: Instrument = 1
_VOICES = 64
_LEVEL, _CHORD = 0.6, 4
"""What a template reads as the part's dynamic and its number of notes."""
_SHORTEST_SECONDS = 0.03
_UNHELD_SECONDS = 30
_FADE_SECONDS = 0.02


class _Voice(NamedTuple):
    number: int
    tag: Tag
    began: int


class Sound:
    def __init__(self, setup: messages.Setup, send: Callable[[object], None]) -> None:
        self._setup, self._send = setup, send
        self._synth, trouble = open_first(
            setup.audio,
            lambda device: Synth(
                _orchestra(setup),
                device,
                client="syntoniqd-keyboard",
                low_latency=True,
                tapped=setup.tapped,
                gain=setup.gain,
            ),
        )
        self._lookout = Lookout(setup.audio) if trouble else None
        send(messages.Lack("audio", trouble and f"the keyboard has no audio output ({trouble})"))
        self._synth.set_level(NOW, _PART, _LEVEL)
        self._synth.set_polyphony(NOW, _PART, _CHORD)
        self._mixers = self._synth.orchestra.mixers_for(_INSTRUMENT)
        for mixer in self._mixers:
            self._synth.strike(NOW, FOREVER_SECONDS * self._synth.device.rate, mixer)
        self._voices: dict[Note, _Voice] = {}
        self._free = deque(range(1, _VOICES + 1))
        """The longest silent first, since a template's release tail may still read its voice."""
        self._clock = -1
        self._complained: set[str] = set()

    @property
    def running(self) -> bool:
        return self._synth.running

    @property
    def output_arrived(self) -> bool:
        return bool(self._lookout and self._lookout.found)

    def adopt(self, setup: messages.Setup) -> bool:
        """Take new settings with no break in the sound. False if that cannot be done."""
        before, self._setup = self._setup, setup
        if setup.gain != before.gain:
            self._synth.set_gain(setup.gain)
        if setup.audio != before.audio:
            return False
        if setup.orchestra == before.orchestra:
            return True
        orchestra = _orchestra(setup)
        if self._mixers or orchestra.mixers_for(_INSTRUMENT):
            return False
        self._complained.clear()
        return self._synth.can_install(orchestra) and self._synth.install(orchestra)

    def start(self, note: Note) -> None:
        synth, hz = self._synth, float(note.key.pitch)
        if hz >= synth.device.rate / 2:
            return
        if not self._free:
            self.end(next(iter(self._voices)))
        number = self._free.popleft()
        held = synth.orchestra.can_hold(_INSTRUMENT)
        frames = None if held else _UNHELD_SECONDS * synth.device.rate
        synth.set_frequency(NOW, _PART, number, hz)
        tag = synth.strike(NOW, frames, _INSTRUMENT, _PART, number, note.velocity / 127)
        self._voices[note] = _Voice(number, tag, synth.now)

    def end(self, note: Note) -> None:
        if voice := self._voices.pop(note, None):
            # A press and its release can arrive together, and the tap should still be heard.
            earliest = voice.began + round(_SHORTEST_SECONDS * self._synth.device.rate)
            self._synth.end(earliest if earliest > self._synth.now else NOW, voice.tag)
            self._free.append(voice.number)

    def silence(self) -> None:
        for note in list(self._voices):
            self.end(note)

    def tend(self) -> bool:
        """Pass on its recording and its complaints. False if its clock has stood still."""
        if self._setup.tapped and (block := cut(self._synth)) and not block.silent:
            self._send(block)
        for complaint in self._synth.complaints():
            text = f"{complaint.place.file}:{complaint.place.line}: {complaint.message}"
            if text not in self._complained:
                self._complained.add(text)
                self._send(messages.Complaint(f"the keyboard's template: {text}"))
        before, self._clock = self._clock, self._synth.now
        return self._clock != before

    def close(self) -> None:
        if self._lookout:
            self._lookout.cancel()
        self._synth.set_gain(0, _FADE_SECONDS)
        time.sleep(2 * _FADE_SECONDS)
        self.tend()
        self._synth.close()


def _orchestra(setup: messages.Setup) -> Orchestra:
    return setup.orchestra or built_in_orchestra()

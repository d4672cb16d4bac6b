"""Playing another synthesizer in tune, by MPE or by MIDI Tuning Standard messages."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple, Protocol

from syntoniq.midi import encode, spec
from syntoniq.midi.key_pool import KEYS, KeyPool
from syntoniq.midi.mts import tuning_change
from syntoniq.midi.spec import MEMBER_CHANNELS, PART_CHANNELS, MidiTuning
from syntoniq.score.score import Sound

_REST_SECONDS = 10


class Expression(NamedTuple):
    bend: float = 0
    """The bend in semitones."""
    pressure: int = 0
    modulation: int = 0
    """The modulation wheel. Like the pressure, it runs from 0 to 127."""


class TunedNote(Protocol):
    """A note that a tuned output can play. Each strike is its own object, compared by identity."""

    @property
    def hz(self) -> float:
        """The note's frequency, with its bend."""

    @property
    def velocity(self) -> int: ...

    @property
    def expression(self) -> Expression: ...


@dataclass
class _Held:
    output: TunedOutput
    channel: int
    key: int
    semitones: float
    pressure: int = 0


@dataclass
class Synthesizer:
    """The channels and keys that are shared by all the outputs which reach one synthesizer."""

    clock: Callable[[], float] = time.monotonic
    outputs: int = 0
    playing: dict[TunedNote, _Held] = field(default_factory=dict)
    """The sounding notes, the oldest first."""
    free: list[int] = field(default_factory=lambda: list(MEMBER_CHANNELS))
    """The free MPE channels, longest silent first, so that bends seldom catch a release tail."""
    keys: KeyPool = field(default_factory=KeyPool)
    told: dict[tuple[int, str], tuple[TunedOutput | None, list[bytes]]] = field(
        default_factory=dict
    )
    """The MIDI messages last sent for each channel and subject, such as "pressure".

    Each entry has the output that sent them, or None if the synthesizer may have missed them.
    """
    last_used: float = -math.inf


class TunedOutput(ABC):
    def __init__(
        self,
        send: Callable[[bytes], None],
        warn: Callable[[str], None] = lambda _: None,
        synthesizer: Synthesizer | None = None,
        bend_range: int = spec.MPE_BEND_RANGE,
    ) -> None:
        """Make an output that writes MIDI bytes to `send`.

        `warn` is called once for each different problem in playing the notes.
        """
        self._send, self._warn_once, self._bend_range = send, cache(warn), bend_range
        self._synth = synthesizer or Synthesizer()
        self._channel = PART_CHANNELS[self._synth.outputs % len(PART_CHANNELS)]
        """The MIDI channel that all this output's notes share when they are tuned by MTS."""
        self._synth.outputs += 1
        self._sound: Sound | None = None
        self._volume = 0
        self._listeners: set[str] = set()
        self._drums: dict[TunedNote, int] = {}
        """The key of each drum that is held. Drums share one channel, which is never tuned."""

    def greet(self) -> None:
        """Prepare a newly connected synthesizer, assuming that it heard no earlier message."""
        self._synth.last_used = self._synth.clock()
        self._synth.told = {about: (None, what) for about, (_, what) in self._synth.told.items()}

    def greet_newcomers(self, listeners: Iterable[str]) -> None:
        before, self._listeners = self._listeners, set(listeners)
        if self._listeners - before:
            self.greet()

    def set_sound(self, sound: Sound, volume: int) -> None:
        """Set the instrument and volume of the score's part that this output plays.

        Notes that are already sounding keep their instrument.
        """
        self._sound, self._volume = sound, volume
        for channel in {c for held in self._own.values() for c in self._controlled(held.channel)}:
            self._mix(channel, sound)
        if self._drums and sound.is_kit:
            self._mix(spec.DRUMS, sound)

    def start(self, note: TunedNote) -> None:
        synth = self._synth
        if (semitones := _semitones(note)) is None:
            self._warn_once("a note outside MIDI's range, 8 Hz to 12.9 kHz, is skipped")
            return
        if self._sound and self._sound.is_kit:
            self._drums[note] = key = round(semitones)
            self._set_up_channel(spec.DRUMS)
            self._send(encode.note_on(spec.DRUMS, key, note.velocity))
            return
        # CoreMIDI does not say when a synthesizer connects, so one may have come during a rest.
        if not synth.playing and synth.clock() > synth.last_used + _REST_SECONDS:
            self.greet()
        held = synth.playing[note] = _Held(self, *self._tune(semitones), semitones)
        for channel in self._controlled(held.channel) if self._sound else ():
            self._set_up_channel(channel)
        self._modulate(held.channel, note.expression.modulation)
        self._strike(held, note)

    def move(self, note: TunedNote) -> None:
        """Update a note's pitch and expression.

        A note that cannot be bent so far is struck again.
        """
        if not (held := self._synth.playing.get(note)):
            return
        semitones = _semitones(note)
        if semitones is None or not (
            semitones == held.semitones or self._retune(held.channel, held.key, semitones)
        ):
            self.end(note)
            self.start(note)
        else:
            held.semitones = semitones
            self._modulate(held.channel, note.expression.modulation)
            self._press(held, note.expression.pressure)

    def end(self, note: TunedNote) -> None:
        if held := self._synth.playing.pop(note, None):
            self._send(encode.note_off(held.channel, held.key))
            self._synth.last_used = self._synth.clock()
            self._free(held)
        elif note in self._drums:
            self._send(encode.note_off(spec.DRUMS, self._drums.pop(note)))

    def end_all(self) -> None:
        for note in [*self._own, *self._drums]:
            self.end(note)

    def silence(self, *, tails: bool = True) -> None:
        """End every note on every channel, even those that someone else left on."""
        self.end_all()
        for channel in range(16):
            for controller in (spec.ALL_NOTES_OFF, spec.ALL_SOUND_OFF)[: 1 + tails]:
                self._send(encode.control(channel, controller, 0))

    @abstractmethod
    def _tune(self, semitones: float) -> tuple[int, int]:
        """Tune a free MIDI channel and key to a pitch, and return the two.

        It relies on nothing that was sent before: a synthesizer can be switched on, or reset,
        behind a port that was connected all along.
        """

    @abstractmethod
    def _retune(self, channel: int, key: int, semitones: float) -> bool:
        """Move a sounding key to a pitch. Return False if that is out of reach."""

    @abstractmethod
    def _strike(self, held: _Held, note: TunedNote) -> None: ...

    @abstractmethod
    def _press(self, held: _Held, pressure: int) -> None: ...

    @abstractmethod
    def _free(self, held: _Held) -> None: ...

    def _controlled(self, channel: int) -> tuple[int, ...]:
        """The MIDI channels that get the controller messages for a note on `channel`."""
        return (channel,)

    @property
    def _own(self) -> dict[TunedNote, _Held]:
        return {note: held for note, held in self._synth.playing.items() if held.output is self}

    def _set_up_channel(self, channel: int) -> None:
        assert self._sound
        # A part with none must not be left the instrument of another.
        taken = (channel, "instrument") in self._synth.told
        if instrument := self._sound.midi_instrument or (
            encode.FIRST_INSTRUMENT if taken else None
        ):
            self._update(channel, "instrument", *encode.program_change(channel, instrument))
        self._mix(channel, self._sound)

    def _mix(self, channel: int, sound: Sound) -> None:
        for name, message in encode.SOUND_CONTROLS.items():
            self._update(channel, name, message(channel, getattr(sound, name)))
        self._update(channel, "volume", encode.control(channel, spec.VOLUME, self._volume))

    def _modulate(self, own: int, value: int) -> None:
        for channel in self._controlled(own):
            if value or (channel, "modulation") in self._synth.told:
                self._update(channel, "modulation", encode.control(channel, spec.MODULATION, value))

    def _update(self, channel: int, subject: str, *messages: bytes) -> None:
        """Send the MIDI messages that set `subject`, such as "pressure", on a channel.

        They are skipped if they repeat the last ones for that subject and channel, from this
        output.
        """
        if self._synth.told.get((channel, subject)) != (told := (self, list(messages))):
            self._synth.told[channel, subject] = told
            self._send_all(messages)

    def _make_room(self, room: int) -> None:
        if len(self._synth.playing) >= room:
            note, held = next(iter(self._synth.playing.items()))
            held.output.end(note)
            self._warn_once(f"more than {room} notes sound on one synthesizer, so the oldest ends")

    def _send_all(self, messages: Iterable[bytes]) -> None:
        for message in messages:
            self._send(message)


class Mpe(TunedOutput):
    def greet(self) -> None:
        super().greet()
        self._send_all(encode.whole_zone())
        for channel in MEMBER_CHANNELS:
            self._send_all(encode.parameter(channel, spec.BEND_RANGE, self._bend_range))

    def _tune(self, semitones: float) -> tuple[int, int]:
        self._make_room(len(MEMBER_CHANNELS))
        channel, key = self._synth.free.pop(0), round(semitones)
        self._send_all(encode.parameter(channel, spec.BEND_RANGE, self._bend_range))
        self._retune(channel, key, semitones)
        return channel, key

    def _retune(self, channel: int, key: int, semitones: float) -> bool:
        if bend := encode.bend(channel, semitones - key, self._bend_range):
            self._send(bend)
        else:
            self._warn_once(
                f"a note moves beyond the bend range of {self._bend_range}, so it is struck again"
            )
        return bool(bend)

    def _strike(self, held: _Held, note: TunedNote) -> None:
        self._press(held, note.expression.pressure)
        self._send(encode.note_on(held.channel, held.key, note.velocity))

    def _press(self, held: _Held, pressure: int) -> None:
        if pressure or (held.channel, "pressure") in self._synth.told:
            self._update(held.channel, "pressure", encode.pressure(held.channel, pressure))

    def _free(self, held: _Held) -> None:
        self._synth.free.append(held.channel)

    def _controlled(self, channel: int) -> tuple[int, ...]:
        # Many synthesizers take programs and controllers only on the zone's manager.
        return spec.LOWER_MANAGER, channel


class Mts(TunedOutput):
    def _tune(self, semitones: float) -> tuple[int, int]:
        self._make_room(KEYS)
        key = self._synth.keys.take(semitones, self._synth.clock())
        assert key is not None
        self._retune(self._channel, key, semitones)
        self._send_all(encode.parameter(self._channel, spec.TUNING_PROGRAM, 0))
        if self._synth.outputs > len(PART_CHANNELS):
            self._warn_once(f"more than {len(PART_CHANNELS)} parts share a synthesizer's channels")
        return self._channel, key

    def _retune(self, channel: int, key: int, semitones: float) -> bool:
        self._send(tuning_change(key, semitones))
        return True

    def _strike(self, held: _Held, note: TunedNote) -> None:
        self._send(encode.note_on(held.channel, held.key, note.velocity))
        self._press(held, note.expression.pressure)

    def _press(self, held: _Held, pressure: int) -> None:
        if pressure != held.pressure:
            held.pressure = pressure
            self._send(encode.pressure(held.channel, pressure, held.key))

    def _free(self, held: _Held) -> None:
        if held.pressure:  # a synthesizer may keep it for the key's next note
            self._press(held, 0)
        self._synth.keys.release(held.key, held.semitones, self._synth.clock())


TUNINGS: dict[MidiTuning, type[Mpe | Mts]] = {"mpe": Mpe, "mts": Mts}


def _semitones(note: TunedNote) -> float | None:
    """Return a note's pitch as a MIDI key with a fraction, or None outside MIDI's range."""
    semitones = 69 + 12 * math.log2(note.hz / 440)
    return semitones if 0 <= semitones < 127.5 else None

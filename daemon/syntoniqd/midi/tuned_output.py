"""Playing another synthesizer in tune, by MPE or by MIDI Tuning Standard messages."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

from syntoniq.export.midi_channels import MEMBER_CHANNELS
from syntoniq.export.midi_notes import BEND_RANGE

_REST_SECONDS = 10
_ALL_SOUND_OFF, _ALL_NOTES_OFF = 120, 123
_BEND_RANGE_PARAMETER, _TUNING_PROGRAM_PARAMETER, _ZONE_PARAMETER = 0, 3, 6
_ZONE = range(1, 16)


class TunedNote(Protocol):
    """Two notes are the same only if they are one strike."""

    @property
    def hz(self) -> float: ...

    @property
    def velocity(self) -> int: ...


class TunedOutput(ABC):
    def __init__(self, send: Callable[[bytes], None]) -> None:
        self._send = send
        self._playing: dict[TunedNote, tuple[int, int]] = {}
        """Each note's channel and key, the oldest first."""
        self._last_used = -math.inf

    def greet(self) -> None:  # noqa: B027
        """Tell a synthesizer that has just been connected what to expect."""

    def start(self, note: TunedNote) -> None:
        if (semitones := _semitones(note)) is None:
            return
        # CoreMIDI does not say when a synthesizer connects, so one may have come during a rest.
        if not self._playing and time.monotonic() > self._last_used + _REST_SECONDS:
            self.greet()
        channel, key = self._playing[note] = self._tune(semitones)
        self._send(bytes((0x90 | channel, key, note.velocity)))

    def move(self, note: TunedNote) -> None:
        """One that cannot be bent so far is struck again."""
        semitones = _semitones(note)
        if note in self._playing and not (
            semitones is not None and self._retune(*self._playing[note], semitones)
        ):
            self.end(note)
            self.start(note)

    def end(self, note: TunedNote) -> None:
        if note in self._playing:
            channel, key = self._playing.pop(note)
            self._send(bytes((0x80 | channel, key, 0)))
            self._last_used = time.monotonic()

    def silence(self) -> None:
        for note in list(self._playing):
            self.end(note)
        for channel in range(16):
            for controller in (_ALL_NOTES_OFF, _ALL_SOUND_OFF):
                self._send(bytes((0xB0 | channel, controller, 0)))

    @abstractmethod
    def _tune(self, semitones: float) -> tuple[int, int]:
        """Make a free channel and key sound at that pitch.

        It counts on nothing that was sent before: a synthesizer can be switched on, or reset,
        behind a port that was connected all along.
        """

    @abstractmethod
    def _retune(self, channel: int, key: int, semitones: float) -> bool:
        """False if that is out of reach."""

    def _make_room(self, room: int) -> None:
        if len(self._playing) >= room:
            self.end(next(iter(self._playing)))

    def _set_parameter(self, channel: int, parameter: int, value: int) -> None:
        for controller, data in ((100, parameter), (101, 0), (6, value)):
            self._send(bytes((0xB0 | channel, controller, data)))


class Mpe(TunedOutput):
    def __init__(self, send: Callable[[bytes], None]) -> None:
        super().__init__(send)
        self._free = list(MEMBER_CHANNELS)
        """The longest silent first, so that a bend is least likely to catch a release tail."""

    def greet(self) -> None:
        self._set_parameter(0, _ZONE_PARAMETER, len(_ZONE))
        for channel in MEMBER_CHANNELS:
            self._set_parameter(channel, _BEND_RANGE_PARAMETER, BEND_RANGE)

    def end(self, note: TunedNote) -> None:
        if note in self._playing:
            self._free.append(self._playing[note][0])
        super().end(note)

    def _tune(self, semitones: float) -> tuple[int, int]:
        self._make_room(len(MEMBER_CHANNELS))
        channel, key = self._free.pop(0), round(semitones)
        self._set_parameter(channel, _BEND_RANGE_PARAMETER, BEND_RANGE)
        self._retune(channel, key, semitones)
        return channel, key

    def _retune(self, channel: int, key: int, semitones: float) -> bool:
        high, low = divmod(8192 + round((semitones - key) * 8192 / BEND_RANGE), 128)
        if in_reach := 0 <= high < 128:
            self._send(bytes((0xE0 | channel, low, high)))
        return in_reach


class Mts(TunedOutput):
    def _tune(self, semitones: float) -> tuple[int, int]:
        self._make_room(128)
        free = set(range(128)) - {key for _, key in self._playing.values()}
        key = min(free, key=lambda key: abs(key - semitones))
        self._retune(0, key, semitones)
        self._set_parameter(0, _TUNING_PROGRAM_PARAMETER, 0)
        return 0, key

    def _retune(self, channel: int, key: int, semitones: float) -> bool:
        whole, fraction = divmod(round(semitones * 16384), 16384)
        pitch = (whole, *divmod(fraction, 128))
        self._send(bytes.fromhex("F0 7F 7F 08 02 00 01") + bytes((key, *pitch, 0xF7)))
        return True


def _semitones(note: TunedNote) -> float | None:
    """As a MIDI key with its fraction; None if there is no such key."""
    semitones = 69 + 12 * math.log2(note.hz / 440)
    return semitones if 0 <= semitones < 127.5 else None

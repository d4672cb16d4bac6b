"""What a synthesizer on one MIDI port would sound, given its messages in order."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from syntoniq.importing.midi_tuning import KeyTunings

_DRUM_CHANNEL, _DRUM_BANKS = 9, (120, 127)
_BANK, _DATA, _VOLUME, _PAN, _EXPRESSION, _DATA_FINE, _PEDAL = 0, 6, 7, 10, 11, 38, 64
_UNREGISTERED, _PARAMETER_FINE, _PARAMETER = (98, 99), 100, 101
_RESET, _ALL_OFF = 121, (120, 123)
_BEND_RANGE, _FINE_TUNING, _COARSE_TUNING, _TUNING_PROGRAM, _ZONE = 0, 1, 2, 3, 6
_MPE_RANGE = 48
_DEFAULTS = {_BANK: 0, _VOLUME: 100, _PAN: 64}
_RESETS = {_EXPRESSION: 127, _PEDAL: 0, _PARAMETER: 127, _PARAMETER_FINE: 127}


@dataclass(eq=False)
class Strike:
    track: int
    channel: int | None
    """None in MPE, where a channel tells nothing about the part."""
    program: int | None
    pan: int
    key: int
    velocity: int
    start: int
    end: int | None = None
    pitches: dict[int, float] = field(default_factory=dict)
    """By tick, in MIDI's semitones."""
    volumes: dict[int, float] = field(default_factory=dict)
    """By tick, from 0 to 127."""


@dataclass
class _Channel:
    number: int
    controls: dict[int, int] = field(default_factory=lambda: _DEFAULTS | _RESETS)
    parameters: dict[int, float] = field(default_factory=lambda: {_BEND_RANGE: 2, _ZONE: 0})
    program: int | None = None
    bend: float = 0
    master: _Channel | None = None
    """That of its MPE zone."""
    held: list[Strike] = field(default_factory=list)
    pedalled: list[Strike] = field(default_factory=list)
    last: Strike | None = None

    @property
    def volume(self) -> float:
        return self.controls[_VOLUME] * self.controls[_EXPRESSION] / 127

    @property
    def detuning(self) -> float:
        tuning = self.parameters.get(_FINE_TUNING, 0) + self.parameters.get(_COARSE_TUNING, 0)
        return tuning + self.bend * self.parameters[_BEND_RANGE]

    @property
    def with_master(self) -> list[_Channel]:
        return [self, self.master] if self.master else [self]


class Port:
    def __init__(self, strikes: list[Strike], left_out: Counter[str]) -> None:
        self._strikes, self._left_out = strikes, left_out
        self._channels = [_Channel(number) for number in range(16)]
        self._tunings = KeyTunings()
        self.tunes_notes = False
        """Whether it has had a message of MPE or MTS."""

    def receive(self, tick: int, track: int, message: Any) -> None:
        if message.type == "sysex" and self._tunings.receive(message.data):
            self.tunes_notes = True
            self._update(tick, self._channels)
        if not hasattr(message, "channel"):
            return
        channel = self._channels[message.channel]
        if message.type == "note_on" and message.velocity:
            self._strike(tick, track, channel, message)
        elif message.type in ("note_on", "note_off"):
            # The oldest, since the next note on a key may come just before the end of the last.
            if strike := next((s for s in channel.held if s.key == message.note), None):
                channel.held.remove(strike)
                channel.pedalled.append(strike)
        elif message.type == "program_change":
            channel.program = message.program + 1
        elif message.type == "pitchwheel":
            channel.bend = message.pitch / 8192
        elif message.type == "control_change":
            self._control(channel, message.control, message.value)
            # A hairpin goes on through a rest. Another track is taking the channel over.
            if channel.last and channel.last.track == track:
                _record(channel.last.volumes, tick, channel.volume)
        members = [c for c in self._channels if c.master is channel] if not channel.master else []
        self._update(tick, [channel, *members])

    def _strike(self, tick: int, track: int, channel: _Channel, message: Any) -> None:
        drums = channel.number == _DRUM_CHANNEL and not channel.master
        if drums or (channel.controls[_BANK] in _DRUM_BANKS and not channel.master):
            self._left_out["drum note"] += 1
            return
        for earlier in (*channel.held, *channel.pedalled):
            if earlier.key == message.note and earlier.end is None:
                earlier.end = tick
        # A file that never lets its keys go must not make each message slower.
        del channel.held[:-255], channel.pedalled[:-255]
        number = None if channel.master else channel.number
        program = channel.program or (channel.master.program if channel.master else None)
        pan = channel.controls[_PAN]
        strike = Strike(track, number, program, pan, message.note, message.velocity, tick)
        channel.held.append(strike)
        channel.last = strike
        self._strikes.append(strike)

    def _control(self, channel: _Channel, control: int, value: int) -> None:
        controls = channel.controls
        controls[control] = value
        if control in _UNREGISTERED:
            controls[_PARAMETER] = controls[_PARAMETER_FINE] = 127
        elif control == _RESET:
            controls |= _RESETS
            channel.bend = 0
        elif control in _ALL_OFF:
            channel.pedalled += channel.held
            channel.held.clear()
        elif control in (_DATA, _DATA_FINE) and not controls[_PARAMETER]:
            fine = value if control == _DATA_FINE else 0
            self._set(channel, controls[_PARAMETER_FINE], controls.get(_DATA, 0), fine)

    def _set(self, channel: _Channel, parameter: int, coarse: int, fine: int) -> None:
        if parameter == _BEND_RANGE:
            # In MPE, a range that is sent to one member is that of all.
            zone = [c for c in self._channels if channel.master and c.master is channel.master]
            for member in zone or [channel]:
                member.parameters[parameter] = coarse + fine / 100
        elif parameter == _FINE_TUNING:
            channel.parameters[parameter] = (coarse * 128 + fine) / 8192 - 1
        elif parameter == _COARSE_TUNING:
            channel.parameters[parameter] = coarse - 64
        elif parameter == _TUNING_PROGRAM:
            channel.parameters[parameter] = coarse
        elif parameter == _ZONE and channel.number in (0, 15):
            self.tunes_notes, channel.master = True, None
            others = self._channels[1:] if channel.number == 0 else self._channels[14::-1]
            for place, member in enumerate(others):
                if place < coarse:
                    member.master, member.parameters[_BEND_RANGE] = channel, _MPE_RANGE
                elif member.master is channel:
                    member.master, member.parameters[_BEND_RANGE] = None, 2

    def _update(self, tick: int, channels: list[_Channel]) -> None:
        for channel in channels:
            if not channel.held and not channel.pedalled:
                continue
            both = channel.with_master
            detuning = sum(c.detuning for c in both)
            program = int(channel.parameters.get(_TUNING_PROGRAM, 0))
            for strike in (*channel.held, *channel.pedalled):
                if strike.end is None:
                    pitch = self._tunings.semitones(channel.number, program, strike.key)
                    _record(strike.pitches, tick, pitch + detuning)
                    _record(strike.volumes, tick, channel.volume)
            if all(c.controls[_PEDAL] < 64 for c in both):
                for strike in channel.pedalled:
                    strike.end = tick if strike.end is None else strike.end
                channel.pedalled.clear()


def _record(values: dict[int, float], tick: int, value: float) -> None:
    if not values or next(reversed(values.values())) != value:
        values[tick] = value

"""Works out which notes a synthesizer would play from the messages of one MIDI port."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from syntoniq.midi import spec
from syntoniq.midi.decode import ChannelState, PortState
from syntoniq.midi.mts import KeyTunings

_DRUM_BANKS = 120, 127


@dataclass(eq=False)
class HeardNote:
    track: int
    channel: int | None
    """The note's channel, or None in MPE, where a channel tells nothing about the part."""
    program: int | None
    pan: int
    key: int
    velocity: int
    start: int
    end: int | None = None
    pitches: dict[int, float] = field(default_factory=dict)
    """Maps each tick at which the note's pitch changes to the new pitch, as a MIDI key number."""
    volumes: dict[int, float] = field(default_factory=dict)
    """Maps each tick at which the note's volume changes to the new volume, from 0 to 127."""


@dataclass
class _ChannelNotes:
    held: list[HeardNote] = field(default_factory=list)
    pedalled: list[HeardNote] = field(default_factory=list)
    last: HeardNote | None = None


class PortListener:
    def __init__(self, strikes: list[HeardNote], left_out: Counter[str]) -> None:
        self._strikes, self._left_out = strikes, left_out
        self._state, self._tunings = PortState(), KeyTunings()
        self._notes = {channel: _ChannelNotes() for channel in self._state.channels}
        self._has_had_mts = False

    @property
    def tunes_notes(self) -> bool:
        """Whether the port has had a message of MPE or MTS."""
        return self._has_had_mts or self._state.has_had_zone

    def receive(self, tick: int, track: int, message: Any) -> None:
        if message.type == "sysex" and self._tunings.receive(message.data):
            self._has_had_mts = True
            self._update(tick, self._state.channels)
        if not hasattr(message, "channel"):
            return
        self._state.hear(message)
        channel = self._state.channels[message.channel]
        notes = self._notes[channel]
        if message.type == "note_on" and message.velocity:
            self._strike(tick, track, channel, message)
        elif message.type in ("note_on", "note_off"):
            # The oldest, since the next note on a key may come just before the end of the last.
            if strike := next((s for s in notes.held if s.key == message.note), None):
                notes.held.remove(strike)
                notes.pedalled.append(strike)
        elif message.type == "control_change":
            if message.control in (spec.ALL_SOUND_OFF, spec.ALL_NOTES_OFF):
                notes.pedalled += notes.held
                notes.held.clear()
            # A hairpin goes on through a rest. Another track is taking the channel over.
            if notes.last and notes.last.track == track:
                _record(notes.last.volumes, tick, _volume(channel))
        self._update(tick, [channel, *([] if channel.manager else self._state.members(channel))])

    def _strike(self, tick: int, track: int, channel: ChannelState, message: Any) -> None:
        notes, manager = self._notes[channel], channel.manager
        drums = channel.number == spec.DRUMS or channel.controllers[spec.BANK] in _DRUM_BANKS
        if drums and not manager:
            self._left_out["drum note"] += 1
            return
        for earlier in (*notes.held, *notes.pedalled):
            if earlier.key == message.note and earlier.end is None:
                earlier.end = tick
        # A file that never lets its keys go must not make each message slower.
        del notes.held[:-255], notes.pedalled[:-255]
        number = None if manager else channel.number
        program = channel.program or (manager.program if manager else None)
        pan = channel.controllers[spec.PAN]
        notes.last = HeardNote(track, number, program, pan, message.note, message.velocity, tick)
        notes.held.append(notes.last)
        self._strikes.append(notes.last)

    def _update(self, tick: int, channels: list[ChannelState]) -> None:
        for channel in channels:
            notes = self._notes[channel]
            if not notes.held and not notes.pedalled:
                continue
            both = [channel, channel.manager] if channel.manager else [channel]
            detuning = sum(c.detuning for c in both)
            program, _ = channel.parameters.get(spec.TUNING_PROGRAM, (0, 0))
            for strike in (*notes.held, *notes.pedalled):
                if strike.end is None:
                    pitch = self._tunings.semitones(channel.number, program, strike.key)
                    _record(strike.pitches, tick, pitch + detuning)
                    _record(strike.volumes, tick, _volume(channel))
            if all(c.controllers[spec.PEDAL] < 64 for c in both):
                for strike in notes.pedalled:
                    strike.end = tick if strike.end is None else strike.end
                notes.pedalled.clear()


def _volume(channel: ChannelState) -> float:
    return channel.controllers[spec.VOLUME] * channel.controllers[spec.EXPRESSION] / 127


def _record(values: dict[int, float], tick: int, value: float) -> None:
    if not values or next(reversed(values.values())) != value:
        values[tick] = value

"""Tracks the state of a port's channels from mido's messages, for keyboards and files."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from syntoniq.midi import spec

_AFTER_RESET = {spec.MODULATION: 0, spec.EXPRESSION: 127, spec.PEDAL: 0}
_AT_FIRST = {spec.BANK: 0, spec.VOLUME: 100, spec.PAN: 64, **_AFTER_RESET}
_NONE_SELECTED = spec.NO_PARAMETER, spec.NO_PARAMETER
_IN_TUNE = 64, 0


@dataclass(eq=False)
class ChannelState:
    number: int
    wheel: int = 0
    """The pitch bend, from -8192 to 8191."""
    pressure: int = 0
    program: int | None = None
    controllers: dict[int, int] = field(default_factory=_AT_FIRST.copy)
    parameters: dict[int, tuple[int, int]] = field(default_factory=dict)
    """The coarse and the fine value of each registered parameter that has been set."""
    selected: tuple[int, int] = _NONE_SELECTED
    manager: ChannelState | None = None
    """The manager channel of this channel's MPE zone, or None if this is no member of a zone."""

    def bend_range(self, unless_set: float = spec.USUAL_BEND_RANGE) -> float:
        semitones, cents = self.parameters.get(spec.BEND_RANGE, (unless_set, 0))
        return semitones + cents / 100

    @property
    def detuning(self) -> float:
        """The semitones by which the channel's tuning and its bend move its notes."""
        high, low = self.parameters.get(spec.FINE_TUNING, _IN_TUNE)
        coarse, _ = self.parameters.get(spec.COARSE_TUNING, _IN_TUNE)
        tuning = (high * 128 + low) / 8192 - 1 + (coarse - 64)
        return tuning + self.wheel / 8192 * self.bend_range()


class PortState:
    def __init__(self, is_tiled: Callable[[int], bool] = lambda _: False) -> None:
        """Start with all 16 channels in their default state.

        `is_tiled` says whether a channel is one of several that together form one wide keyboard.
        Such channels share their pitch bend.
        """
        self.channels = [ChannelState(number) for number in range(16)]
        self.has_had_zone = False
        self._is_tiled = is_tiled

    def hear(self, message: Any) -> None:
        """Update a channel's state from a MIDI channel message, such as a bend or a controller."""
        channel = self.channels[message.channel]
        if message.type == "pitchwheel":
            for tile in self._tiles(channel):
                tile.wheel = message.pitch
        elif message.type == "aftertouch":
            channel.pressure = message.value
        elif message.type == "program_change":
            channel.program = message.program + 1
        elif message.type == "control_change":
            self._control(channel, message.control, message.value)

    def members(self, manager: ChannelState) -> list[ChannelState]:
        return [channel for channel in self.channels if channel.manager is manager]

    def _tiles(self, channel: ChannelState) -> list[ChannelState]:
        tiled = self._is_tiled
        return [c for c in self.channels if tiled(c.number)] if tiled(channel.number) else [channel]

    def _control(self, channel: ChannelState, controller: int, value: int) -> None:
        for tile in self._tiles(channel):
            tile.controllers[controller] = value
        group, parameter = channel.selected
        if controller == spec.PARAMETER:
            channel.selected = value, parameter
        elif controller == spec.PARAMETER_FINE:
            channel.selected = group, value
        elif controller in spec.UNREGISTERED:
            channel.selected = _NONE_SELECTED
        elif controller == spec.RESET_CONTROLLERS:
            channel.selected = _NONE_SELECTED
            for reached in (*self._tiles(channel), *self.members(channel)):
                reached.wheel = reached.pressure = 0
                reached.controllers |= _AFTER_RESET
        elif controller == spec.DATA and channel.selected == (0, spec.ZONE):
            self._set_zone(channel, min(value, 15))
        elif controller in (spec.DATA, spec.DATA_FINE) and group == 0:
            is_range = parameter == spec.BEND_RANGE
            coarse, _ = channel.parameters.get(parameter, (0, 0) if is_range else _IN_TUNE)
            # In MPE, a range that is sent to one member is that of all.
            zone = self.members(channel.manager) if is_range and channel.manager else []
            for reached in zone or self._tiles(channel):
                setting = (value, 0) if controller == spec.DATA else (coarse, value)
                reached.parameters[parameter] = setting

    def _set_zone(self, manager: ChannelState, size: int) -> None:
        if manager.number not in (spec.LOWER_MANAGER, spec.UPPER_MANAGER):
            return
        self.has_had_zone = True
        inwards = self.channels if manager.number == spec.LOWER_MANAGER else self.channels[::-1]
        members = inwards[1 : 1 + size]
        for channel in (manager, *self.members(manager)):
            channel.parameters.pop(spec.BEND_RANGE, None)
        for channel in self.channels:
            if channel in members:
                channel.manager = manager
                channel.parameters[spec.BEND_RANGE] = spec.MPE_BEND_RANGE, 0
            elif channel.manager in (manager, *members):
                channel.manager = None
        if size:
            manager.manager = None
            manager.parameters[spec.BEND_RANGE] = spec.USUAL_BEND_RANGE, 0

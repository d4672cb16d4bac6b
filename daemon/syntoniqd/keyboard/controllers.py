"""One keyboard's bends, pressures and modulation wheel, and the notes that they act on.

Hearing a message only notes its value, so that a flood of them costs the keys little.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import mido

from syntoniq.export.midi_messages import BEND_RANGE_PARAMETER, MODULATION, ZONE_PARAMETER
from syntoniq.export.midi_notes import BEND_RANGE
from syntoniqd.keyboard.notes import Note
from syntoniqd.keyboard.shared_state import SharedState
from syntoniqd.midi.tuned_output import Expression

PEDAL, RESET_CONTROLLERS = 64, 121

Finger = tuple[int, int]
"""A channel, from 0, and a key."""

_DATA, _FINE_DATA, _PARAMETER, _PARAMETER_GROUP = 6, 38, 100, 101
_UNREGISTERED = (98, 99)
_NONE = 127
_LOWER, _UPPER = 0, 15
"""The channels that can manage an MPE zone."""
_MANAGER_BEND_RANGE = 2


@dataclass
class _Channel:
    bend: float = 0
    """From -1 to 1."""
    pressure: int = 0
    modulation: int = 0
    bend_range: float | None = None
    """If the keyboard has said."""
    parameter: tuple[int, int] = (_NONE, _NONE)


class Controllers:
    def __init__(self, shared: SharedState) -> None:
        self._shared = shared
        self._channels: dict[int, _Channel] = defaultdict(_Channel)
        self._managers: dict[int, int] = {}
        """By each member channel of an MPE zone."""
        self._pressures: dict[Finger, int] = {}
        self._notes: dict[Finger, Note] = {}
        self._let_go: dict[Finger, Expression] = {}
        """What an MPE note had of its own, since its channel passes to the next."""
        self._changed = False

    def is_tiled(self, channel: int) -> bool:
        """Whether the channel is only a part of one wide keyboard."""
        return self._shared.settings.piano == "channels" and channel not in self._managers

    def hear(self, message: mido.Message) -> None:
        if message.type == "pitchwheel":
            for channel in self._reached(message.channel):
                channel.bend = message.pitch / (8191 if message.pitch > 0 else 8192)
        elif message.type == "aftertouch":
            self._channels[message.channel].pressure = message.value
        elif message.type == "polytouch":
            self._pressures[message.channel, message.note] = message.value
        elif message.is_cc():
            self._control(message.channel, message.control, message.value)
        else:
            return
        self._changed = True

    def before_press(self, finger: Finger) -> Expression:
        self._pressures.pop(finger, None)
        self._let_go.pop(finger, None)
        self._notes.pop(finger, None)
        return self._expression(finger)

    def follow(self, finger: Finger, note: Note) -> None:
        self._notes[finger] = note

    def release(self, finger: Finger) -> None:
        """The pedal may hold its note."""
        if finger[0] in self._managers:
            self._let_go.setdefault(finger, self._own(finger))

    def apply(self) -> bool:
        """Pass on what has been heard. False if that was nothing."""
        if not self._changed:
            return False
        notes, self._changed = self._shared.notes, False
        self._notes = {f: note for f, note in self._notes.items() if note in notes.sounding}
        for finger, note in self._notes.items():
            notes.express(note, self._expression(finger))
        return True

    def _expression(self, finger: Finger) -> Expression:
        own = self._let_go.get(finger) or self._own(finger)
        if (manager := self._managers.get(finger[0])) is None:
            return own
        zone = self._of_channel(manager)
        return Expression(
            own.bend + zone.bend,
            max(own.pressure, zone.pressure),
            max(own.modulation, zone.modulation),
        )

    def _own(self, finger: Finger) -> Expression:
        bend, pressure, modulation = self._of_channel(finger[0])
        return Expression(bend, max(pressure, self._pressures.get(finger, 0)), modulation)

    def _of_channel(self, number: int) -> Expression:
        channel = self._channels[number]
        reach = channel.bend_range
        reach = self._shared.settings.bend_range if reach is None else reach
        return Expression(channel.bend * reach, channel.pressure, channel.modulation)

    def _reached(self, number: int) -> list[_Channel]:
        """A wide keyboard has one pair of wheels for all its channels."""
        numbers = filter(self.is_tiled, range(16)) if self.is_tiled(number) else [number]
        return [self._channels[other] for other in numbers]

    def _control(self, number: int, control: int, value: int) -> None:
        channel = self._channels[number]
        if control == MODULATION:
            for reached in self._reached(number):
                reached.modulation = value
        elif control == RESET_CONTROLLERS:
            for reached in (*self._reached(number), *self._members(number)):
                reached.bend = reached.pressure = reached.modulation = 0
            channel.parameter = _NONE, _NONE
            self._pressures = {f: was for f, was in self._pressures.items() if f[0] != number}
        elif control == _PARAMETER_GROUP:
            channel.parameter = value, channel.parameter[1]
        elif control == _PARAMETER:
            channel.parameter = channel.parameter[0], value
        elif control in _UNREGISTERED:
            channel.parameter = _NONE, _NONE
        elif control == _DATA and channel.parameter == (0, ZONE_PARAMETER):
            self._set_zone(number, min(value, 15))
        elif control in (_DATA, _FINE_DATA) and channel.parameter == (0, BEND_RANGE_PARAMETER):
            reach = value if control == _DATA else int(channel.bend_range or 0) + value / 100
            for reached in self._members(self._managers.get(number)) or self._reached(number):
                reached.bend_range = reach

    def _members(self, manager: int | None) -> list[_Channel]:
        return [self._channels[n] for n, its in self._managers.items() if its == manager]

    def _set_zone(self, manager: int, size: int) -> None:
        if manager not in (_LOWER, _UPPER):
            return
        for channel in (self._channels[manager], *self._members(manager)):
            channel.bend_range = None
        members = range(1, 1 + size) if manager == _LOWER else range(_UPPER - size, _UPPER)
        self._managers = {
            member: its
            for member, its in self._managers.items()
            if its != manager and its not in members and not (size and member == manager)
        } | dict.fromkeys(members, manager)
        for channel in self._members(manager):
            channel.bend_range = BEND_RANGE
        if size:
            self._channels[manager].bend_range = _MANAGER_BEND_RANGE

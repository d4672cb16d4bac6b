"""Tracks one keyboard's pitch bend, pressure and modulation, and applies them to its notes.

A MIDI message only stores its value, to be applied later, so a flood of them barely delays keys.
"""

from __future__ import annotations

import mido

from syntoniq.midi.decode import ChannelState, PortState
from syntoniq.midi.spec import MODULATION, RESET_CONTROLLERS
from syntoniqd.keyboard.notes import LiveNote
from syntoniqd.keyboard.shared_state import SharedState
from syntoniqd.midi.tuned_output import Expression

Finger = tuple[int, int]
"""A physical key, as its MIDI channel (from 0) and key number."""


class Controllers:
    def __init__(self, shared: SharedState) -> None:
        self._shared = shared
        self._port = PortState(self.is_tiled)
        self._pressures: dict[Finger, int] = {}
        self._notes: dict[Finger, LiveNote] = {}
        self._let_go: dict[Finger, Expression] = {}
        """The last expression of each released MPE note, whose channel passes to the next note."""
        self._changed = False

    def is_tiled(self, channel: int) -> bool:
        """Whether a MIDI channel's number shifts its notes up or down by cycles of the scale.

        The setting `piano: channels` turns this on, for keyboards that spread over channels.
        """
        return self._shared.settings.piano == "channels" and not self._manager(channel)

    def hear(self, message: mido.Message) -> None:
        if message.type == "polytouch":
            self._pressures[message.channel, message.note] = message.value
        elif message.type in ("pitchwheel", "aftertouch", "control_change"):
            self._port.hear(message)
        else:
            return
        if message.is_cc(RESET_CONTROLLERS):
            self._pressures = {f: p for f, p in self._pressures.items() if f[0] != message.channel}
        self._changed = True

    def before_press(self, finger: Finger) -> Expression:
        self._pressures.pop(finger, None)
        self._let_go.pop(finger, None)
        self._notes.pop(finger, None)
        return self._expression(finger)

    def follow(self, finger: Finger, note: LiveNote) -> None:
        self._notes[finger] = note

    def release(self, finger: Finger) -> None:
        """Freeze the bend and pressure of a released MPE note, which a pedal may sustain."""
        if self._manager(finger[0]):
            self._let_go.setdefault(finger, self._own(finger))

    def apply(self) -> bool:
        """Apply the controllers to the sounding notes. Return False if none had changed."""
        if not self._changed:
            return False
        notes, self._changed = self._shared.notes, False
        self._notes = {f: note for f, note in self._notes.items() if note in notes.sounding}
        for finger, note in self._notes.items():
            notes.express(note, self._expression(finger))
        return True

    def _expression(self, finger: Finger) -> Expression:
        own = self._let_go.get(finger) or self._own(finger)
        if (manager := self._manager(finger[0])) is None:
            return own
        zone = self._of_channel(manager)
        return Expression(
            own.bend + zone.bend,
            max(own.pressure, zone.pressure),
            max(own.modulation, zone.modulation),
        )

    def _own(self, finger: Finger) -> Expression:
        bend, pressure, modulation = self._of_channel(self._port.channels[finger[0]])
        return Expression(bend, max(pressure, self._pressures.get(finger, 0)), modulation)

    def _of_channel(self, channel: ChannelState) -> Expression:
        # A wheel at the very top bends by the whole range.
        share = channel.wheel / (8191 if channel.wheel > 0 else 8192)
        bend = share * channel.bend_range(self._shared.settings.bend_range)
        return Expression(bend, channel.pressure, channel.controllers[MODULATION])

    def _manager(self, channel: int) -> ChannelState | None:
        return self._port.channels[channel].manager

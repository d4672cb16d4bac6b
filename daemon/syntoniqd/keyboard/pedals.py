"""Picks out the controllers and notes that are bound to commands, before a device sees them."""

from __future__ import annotations

from collections.abc import Callable

import mido

from syntoniq.midi.spec import PEDAL
from syntoniqd.keyboard.devices.device import velocity_of
from syntoniqd.keyboard.messages import Press
from syntoniqd.settings.schema import Binding

_DOWN = 64


class Pedals:
    def __init__(self, send: Callable[[Press], None]) -> None:
        self.bindings: tuple[Binding, ...] = ()
        self.learning = False
        self._send = send
        self._values: dict[Press, int] = {}

    def takes(self, device: str, message: mido.Message) -> bool:
        """Report a bound press, and return whether to keep the message from the device.

        A release is passed on, since its note may have been struck before it was bound.
        """
        if not (self.bindings or self.learning):
            return False
        if velocity_of(message):
            press = Press(device, message.channel + 1, "note", message.note)
            down = pressed = True
        elif message.is_cc():
            press = Press(device, message.channel + 1, "controller", message.control)
            before, self._values[press] = self._values.get(press, 0), message.value
            down = message.value >= _DOWN
            # Some pedals pass through many values, and others send the same one for each press.
            pressed = down and (before < _DOWN or before == message.value)
        else:
            return False
        bound = any(map(press.fits, self.bindings))
        if pressed and (bound or self.learning):
            self._send(press)
        return bound and (down or (message.control != PEDAL and message.value > 0))

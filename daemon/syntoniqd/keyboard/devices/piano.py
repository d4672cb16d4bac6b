"""Any ordinary MIDI keyboard."""

import mido

from syntoniqd.keyboard.devices.device import Device, velocity_of

_PEDAL, _ALL_SOUND_OFF, _RESET_CONTROLLERS = 64, 120, 121
_ALL_NOTES_OFF = range(123, 128)
"""A change of mode implies it."""


class Piano(Device):
    kind = "piano"
    model = "MIDI keyboard"

    def hear(self, message: mido.Message) -> None:
        if velocity := velocity_of(message):
            self.handler.press((message.channel, message.note), (1, message.note), velocity)
        elif velocity == 0:
            self.handler.release((message.channel, message.note))
        elif message.is_cc(_PEDAL):
            self.handler.pedal(message.value >= 64)
        elif message.is_cc(_RESET_CONTROLLERS):
            self.handler.pedal(False)
        elif message.is_cc(_ALL_SOUND_OFF):
            self.handler.let_go()
        elif message.is_cc() and message.control in _ALL_NOTES_OFF:
            self.handler.release_all()

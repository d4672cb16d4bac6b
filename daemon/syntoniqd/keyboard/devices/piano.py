"""Any ordinary MIDI keyboard."""

import mido

from syntoniq.midi.spec import ALL_NOTES_OFF, ALL_SOUND_OFF, PEDAL, RESET_CONTROLLERS
from syntoniqd.keyboard.devices.device import KeyboardDevice, velocity_of


class Piano(KeyboardDevice):
    model = "MIDI keyboard"

    def hear(self, message: mido.Message) -> None:
        if velocity_of(message) is not None:
            self._play(message, (1, message.note), self._cycles(message.channel))
            return
        self.controllers.hear(message)
        if message.is_cc(PEDAL):
            self.handler.pedal(message.value >= 64)
        elif message.is_cc(RESET_CONTROLLERS):
            self.handler.pedal(False)
        elif message.is_cc(ALL_SOUND_OFF):
            self.handler.let_go()
        elif message.is_cc() and message.control >= ALL_NOTES_OFF:  # a change of mode implies it
            self.handler.release_all()

    def _cycles(self, channel: int) -> int:
        """Return the cycles that a tiled channel adds: 2 to 8 go up, and 16 to 9 down."""
        return (channel + 8) % 16 - 8 if self.controllers.is_tiled(channel) else 0

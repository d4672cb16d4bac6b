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
        """How many cycles of the scale a MIDI channel shifts its notes by, under `piano: channels`.

        Counting channels from 1, channels 2 to 8 shift up, and 16 to 9 shift down.
        """
        return (channel + 8) % 16 - 8 if self.controllers.is_tiled(channel) else 0

"""The HexBoard keyboard, in its delegated mode, where we choose its pitches and lights.

The chosen layout says which way round the player holds the board.
"""

from __future__ import annotations

import mido

from syntoniq.keys.keymap import Color
from syntoniqd.keyboard.devices.device import Light, LitDevice, Send, velocity_of
from syntoniqd.keyboard.key_handler import KeyHandler
from syntoniqd.keyboard.messages import Control

IDENTITY = bytes.fromhex("7D 01 00 01 00")

_LAYOUT_BUTTON = 20
_CONTROLS = {
    0: Control.RESET,
    40: Control.SUSTAIN,
    60: Control.OCTAVE_UP,
    80: Control.OCTAVE_DOWN,
    100: Control.SHIFT,
    120: Control.TRANSPOSE,
}
_NOTE_KEYS = [index for index in range(140) if index % 20]
_HUES: dict[Color, int] = {
    "red": 0,
    "orange": 13,
    "yellow": 25,
    "green": 50,
    "cyan": 64,
    "blue": 85,
    "purple": 98,
    "pink": 116,
}
_BRIGHT, _DIM = 127, 40


class HexBoard(LitDevice):
    model = "HexBoard"

    def __init__(self, handler: KeyHandler, send: Send) -> None:
        super().__init__(handler, send, lights_a_message=10, waking=0.25)
        self._choosing = False
        send(bytes.fromhex("F0 7D 01 F7"))

    def leave(self) -> None:
        self._send(bytes.fromhex("F0 7D 02 F7"))

    def hear(self, message: mido.Message) -> None:
        if (velocity := velocity_of(message)) is None:
            return
        index = 100 * message.channel + message.note
        if index in _CONTROLS:
            self._press_or_release(_CONTROLS[index], velocity > 0)
        elif not velocity:
            self.handler.release(index)
        elif index == _LAYOUT_BUTTON:
            self._choosing = not self._choosing
            self.handler.shared.stale = True
        elif index in _NOTE_KEYS:
            self._press(index, _NOTE_KEYS.index(index), velocity)

    def _press(self, index: int, number: int, velocity: int) -> None:
        if not self._choosing:
            self.handler.press(index, self.handler.keymap.geometry.places[number], velocity)
        elif number < len(layouts := self.handler.layouts):
            self._choosing = False
            self.handler.choose(layouts[number])

    def _lights(self) -> dict[int, Light | None]:
        keys: list[Light | None]
        if self._choosing:
            keys = [Light("yellow", name == self.handler.layout) for name in self.handler.layouts]
        else:
            keys = [light for _, light in self._key_lights()]
        return {
            **dict.fromkeys(_NOTE_KEYS),
            **dict(zip(_NOTE_KEYS, keys, strict=False)),
            **self._control_lights(_CONTROLS),
            _LAYOUT_BUTTON: Light("yellow", self._choosing),
        }

    def _colors(self, changes: list[tuple[int, Light | None]]) -> bytes:
        entries = (bytes([*divmod(index, 128), *_hsv(light)]) for index, light in changes)
        return bytes.fromhex("F0 7D 03") + b"".join(entries) + b"\xf7"


def _hsv(light: Light | None) -> tuple[int, int, int]:
    if light is None:
        return 0, 0, 0
    value = _BRIGHT if light.bright else _DIM
    return (_HUES[light.color], 127, value) if light.color in _HUES else (0, 0, value)

"""The base classes for every make of keyboard, and for keyboards with lights."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import mido

from syntoniq.keys.geometry import RowCol
from syntoniq.keys.keymap import Color
from syntoniqd.keyboard.controllers import Controllers
from syntoniqd.keyboard.key_handler import KeyHandler
from syntoniqd.keyboard.messages import Control

Send = Callable[[bytes], None]

KEYS_A_TURN = 24
"""The most keys of a new layout whose pitches are computed between two polls of the MIDI ports."""

_CONTROL_COLORS: dict[Control, Color] = {
    Control.OCTAVE_UP: "blue",
    Control.OCTAVE_DOWN: "blue",
    Control.SUSTAIN: "green",
    Control.SHIFT: "cyan",
    Control.TRANSPOSE: "purple",
    Control.RESET: "red",
    Control.PRINT: "grey",
}


class Light(NamedTuple):
    color: Color
    bright: bool


class KeyboardDevice(ABC):
    model: str

    def __init__(self, handler: KeyHandler) -> None:
        self.handler = handler
        self.controllers = Controllers(handler.shared)

    @abstractmethod
    def hear(self, message: mido.Message) -> None: ...

    def paint(self) -> bool:
        """Send the device some or all of its changed lights. True once all are up to date."""
        return True

    def leave(self) -> None:  # noqa: B027
        """Put the device back in its normal mode, as it was before we took control of it."""

    def _play(self, message: mido.Message, place: RowCol, cycles: int = 0) -> None:
        """Start or end the note of the key at `place`, and make it follow bend and pressure."""
        finger = message.channel, message.note
        if velocity := velocity_of(message):
            expression = self.controllers.before_press(finger)
            if note := self.handler.press(finger, place, velocity, expression, cycles):
                self.controllers.follow(finger, note)
        else:
            self.controllers.release(finger)
            self.handler.release(finger)


class LitDevice(KeyboardDevice):
    """A keyboard whose keys light up. It is sent only the lights that have changed."""

    def __init__(
        self, handler: KeyHandler, send: Send, *, lights_a_message: int, waking: float
    ) -> None:
        super().__init__(handler)
        self._send, self._lights_a_message = send, lights_a_message
        self._awake_at = time.monotonic() + waking
        self._shown: dict[int, Light | None] = {}

    def paint(self) -> bool:
        if not self.handler.keymap.prepare(KEYS_A_TURN) or time.monotonic() < self._awake_at:
            return False
        wanted = self._lights()
        changes = [pair for pair in wanted.items() if pair not in self._shown.items()]
        for start in range(0, len(changes), self._lights_a_message):
            self._send(self._colors(changes[start : start + self._lights_a_message]))
        self._shown = wanted
        return True

    @abstractmethod
    def _lights(self) -> dict[int, Light | None]:
        """Every light by its index. None is dark."""

    @abstractmethod
    def _colors(self, changes: list[tuple[int, Light | None]]) -> bytes: ...

    def _key_lights(self) -> Iterator[tuple[RowCol, Light | None]]:
        keymap, shared, marked = self.handler.keymap, self.handler.shared, self.handler.marked
        played, scored = shared.lit(keymap)
        bright = {*played, *scored, marked}
        for place in keymap.geometry.places:
            if key := keymap.key(place):
                yield place, Light(key.color, place in bright)
            else:
                yield place, None

    def _control_lights(self, controls: dict[int, Control]) -> dict[int, Light | None]:
        engaged = self.handler.engaged
        return {i: Light(_CONTROL_COLORS[c], c in engaged) for i, c in controls.items()}

    def _press_or_release(self, control: Control, down: bool) -> None:
        if down:
            self.handler.press_control(control)
        else:
            self.handler.release_control(control)


def velocity_of(message: mido.Message) -> int | None:
    """Return a press's velocity, 0 for a release, and None for any other message."""
    if message.type == "note_on":
        return int(message.velocity)
    return 0 if message.type == "note_off" else None

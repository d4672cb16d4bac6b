"""Novation's Launchpad Pro MK3, X and Mini MK3, in programmer mode."""

from __future__ import annotations

from typing import NamedTuple

import mido

from syntoniq.keys.keymap import RGB
from syntoniqd.keyboard.devices.device import Light, LitDevice, Send, velocity_of
from syntoniqd.keyboard.key_handler import KeyHandler
from syntoniqd.keyboard.messages import Control, Request

_RIGHT_COLUMN = tuple(range(89, 28, -10))
_NEXT_PAGE = 19
_DIM = 0.14


class Buttons(NamedTuple):
    """The controller numbers of one Launchpad model's buttons, by what the buttons do.

    Where layouts and sections share buttons, the pages of sections follow those of layouts.
    """

    controls: dict[int, Control]
    play: int
    layouts: tuple[int, ...]
    sections: tuple[int, ...] = _RIGHT_COLUMN


class Model(NamedTuple):
    name: str
    number: int
    lights_a_message: int
    buttons: Buttons


_PRO = Buttons(
    {
        90: Control.SHIFT,
        94: Control.TRANSPOSE,
        95: Control.SUSTAIN,
        80: Control.OCTAVE_UP,
        70: Control.OCTAVE_DOWN,
        60: Control.RESET,
        10: Control.PRINT,
    },
    play=20,
    layouts=tuple(range(101, 109)),
)
_SMALL = Buttons(
    {
        91: Control.OCTAVE_UP,
        92: Control.OCTAVE_DOWN,
        93: Control.SHIFT,
        94: Control.TRANSPOSE,
        95: Control.SUSTAIN,
        96: Control.RESET,
        97: Control.PRINT,
    },
    play=98,
    layouts=_RIGHT_COLUMN,
)

MODELS = {
    bytes.fromhex("00 20 29 23 01"): Model("Launchpad Pro MK3", 0x0E, 106, _PRO),
    bytes.fromhex("00 20 29 03 01"): Model("Launchpad X", 0x0C, 81, _SMALL),
    bytes.fromhex("00 20 29 13 01"): Model("Launchpad Mini MK3", 0x0D, 81, _SMALL),
}
"""The supported models, by the start of their reply to an identity request."""


class Launchpad(LitDevice):
    def __init__(self, handler: KeyHandler, send: Send, model: Model) -> None:
        super().__init__(handler, send, lights_a_message=model.lights_a_message, waking=0)
        self.model, self._buttons = model.name, model.buttons
        self._header = bytes.fromhex("F0 00 20 29 02") + bytes([model.number])
        self._page = 0
        send(self._header + bytes.fromhex("0E 01 F7"))

    def leave(self) -> None:
        self._send(self._header + bytes.fromhex("0E 00 F7"))

    def hear(self, message: mido.Message) -> None:
        if velocity_of(message) is not None:
            self._play(message, divmod(message.note, 10))
        elif message.type in ("aftertouch", "polytouch"):
            self.controllers.hear(message)
        elif message.is_cc() and message.control in self._buttons.controls:
            self._press_or_release(self._buttons.controls[message.control], message.value > 0)
        elif message.is_cc() and message.value:
            self._press_button(message.control)

    def _press_button(self, button: int) -> None:
        shared = self.handler.shared
        layouts, sections = self._on_show()
        if button == self._buttons.play:
            shared.send(Request("play", {"toggle": True}))
        elif button == _NEXT_PAGE:
            self._page = (self._page + 1) % len(self._pages())
            shared.stale = True
        elif button in layouts:
            self.handler.choose(layouts[button])
        elif button in sections:
            shared.send(Request("loop", {"range": sections[button]}))

    def _pages(self) -> list[list[str]]:
        names, size = self.handler.layouts, len(self._buttons.layouts)
        pages = [names[start : start + size] for start in range(0, len(names), size)]
        shared = self._buttons.layouts == self._buttons.sections
        return [*pages, []] if shared and self.handler.shared.sections else pages

    def _on_show(self) -> tuple[dict[int, str], dict[int, str]]:
        """The layouts, and the score's sections, that the buttons now select, by button number."""
        buttons, pages = self._buttons, self._pages()
        page = pages[self._page % len(pages)]
        hidden = page and buttons.layouts == buttons.sections
        sections = [] if hidden else self.handler.shared.sections
        return (
            dict(zip(buttons.layouts, page, strict=False)),
            dict(zip(buttons.sections, sections, strict=False)),
        )

    def _lights(self) -> dict[int, Light | None]:
        buttons, chosen = self._buttons, self.handler.layout
        layouts, sections = self._on_show()
        return {
            **{10 * row + col: light for (row, col), light in self._key_lights()},
            **self._control_lights(buttons.controls),
            **dict.fromkeys((*buttons.layouts, *buttons.sections)),
            **{button: Light("yellow", name == chosen) for button, name in layouts.items()},
            **dict.fromkeys(sections, Light("orange", False)),
            buttons.play: Light("green", self.handler.shared.playhead.playing),
            _NEXT_PAGE: Light("grey", self._page % len(self._pages()) > 0),
        }

    def _colors(self, changes: list[tuple[int, Light | None]]) -> bytes:
        entries = (bytes([3, index, *_levels(light)]) for index, light in changes)
        return self._header + b"\x03" + b"".join(entries) + b"\xf7"


def _levels(light: Light | None) -> list[int]:
    if light is None:
        return [0, 0, 0]
    return [int(level / 2 * (1 if light.bright else _DIM)) for level in RGB[light.color]]

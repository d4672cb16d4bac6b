"""The daemon's side of a keyboard in a browser. `on_view` gets three kinds of message.

The whole view, at first and whenever the layout or its pitches change:

    {"type": "layout", "kind": "hexboard", "kinds": ["launchpad", "hexboard", "piano"],
     "shape": "square" | "hexagon" | "piano", "layout": "follow", "layouts": [...],
     "keys": [{"row": 7, "col": 8, "x": 4.0, "y": 7, "name": "c", "interval": "1",
               "pitch": "220*^1|4", "hz": 261.6, "color": "yellow"}, ...]}

`x` counts key widths from the left and `y` rows from the top, both from 0; hexagons
stand on a point. A piano has one row, and `col` is the MIDI key. An unmapped key has
only its place, and a `name` of null. The colours are yellow, red, pink, green, blue,
purple, orange, cyan and grey.

What sounds, after each whole view and whenever it changes:

    {"type": "lights", "lit": [[row, col], ...], "score": [[row, col], ...],
     "controls": ["sustain"], "notes": [{"name": "e'", "text": "e'", "scale": "12-EDO",
     "base": "220*^1|4", "pitch": "440*^7|12", "hz": 659.3, "interval": "^1|3",
     "ratio": "1", "cents": 0.0}, ...]}

`lit` are the keys whose pitch is played on any keyboard, and `score` those whose pitch
the score sounds. `controls` are the ones that are on or waiting for keys. `notes` rise,
with `ratio` and `cents` above the lowest. `text` is the note as a score writes it, in
`scale` on `base`; each `key` event has the same fields, but for `ratio` and `cents`.

And `{"type": "off"}` while the setting `keyboard.enabled` is false.
"""

from __future__ import annotations

from collections.abc import Callable

from syntoniq.text.diagnostics import shortened
from syntoniqd.client import ControlError, Json
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.messages import KINDS, Control


class BrowserKeyboardLink:
    """One page's keyboard. Its methods raise `ControlError` for input of the wrong form."""

    def __init__(
        self,
        number: int,
        on_view: Callable[[Json], None],
        send: Callable[[object], None],
        forget: Callable[[], object],
    ) -> None:
        self._number, self._on_view, self._send, self._forget = number, on_view, send, forget
        self.choice = messages.BrowserChoice(number, None, None)
        """The kind of keyboard and the layout that the page asked for, to resend after a restart.

        The layout is reset to None as soon as the keyboard's process sends the page a layout.
        """

    def show(self, view: Json) -> None:
        if view["type"] == "layout":
            self.choice = self.choice._replace(layout=None)
        self._on_view(view)

    def choose(self, keyboard: str | None, layout: str | None) -> None:
        """Choose this keyboard's kind and its layout. None leaves either as it is.

        Hardware of the same kind shares the layout.
        """
        if keyboard is not None and keyboard not in KINDS:
            raise ControlError(f"the keyboard must be one of: {', '.join(KINDS)}")
        check_layout_name(layout)
        self.choice = messages.BrowserChoice(self._number, keyboard or self.choice.kind, layout)
        self._send(self.choice)

    def press(self, row: int, col: int) -> None:
        self._key(row, col, down=True)

    def release(self, row: int, col: int) -> None:
        self._key(row, col, down=False)

    def control(self, name: str) -> None:
        """Tap a control: octave-up, octave-down, sustain, shift, transpose, reset or print."""
        names = [control.value for control in Control]
        if name not in names:
            known = ", ".join(names)
            raise ControlError(f"there is no control '{shortened(str(name))}'; there are: {known}")
        self._send(messages.BrowserControl(self._number, Control(name)))

    def close(self) -> None:
        """Close the keyboard and end its notes."""
        self._send(messages.BrowserClosed(self._number))
        self._forget()
        self._send = lambda message: None

    def _key(self, row: int, col: int, *, down: bool) -> None:
        if not all(type(number) is int and 0 <= number < 128 for number in (row, col)):
            raise ControlError("a key's row and column are whole numbers from 0 to 127")
        self._send(messages.BrowserKey(self._number, row, col, down))


def check_layout_name(layout: object) -> None:
    if layout is not None and not isinstance(layout, str):
        raise ControlError("a layout's name must be a string")

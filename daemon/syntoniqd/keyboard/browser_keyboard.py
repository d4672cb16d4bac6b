"""A keyboard drawn in a browser. `browser_link` describes what it is sent."""

from __future__ import annotations

from syntoniq.keys.geometry import RowCol
from syntoniq.keys.keymap import Keymap
from syntoniqd.client import Json
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.devices.device import KEYS_A_TURN
from syntoniqd.keyboard.key_handler import KeyHandler
from syntoniqd.keyboard.shared_state import SharedState

_VELOCITY = 96
_PIANO_KEYS = range(36, 97)


class BrowserKeyboard:
    def __init__(self, shared: SharedState, number: int) -> None:
        self._shared, self._number = shared, number
        self._handler = KeyHandler(shared, messages.KINDS[0], "screen")
        self._kind_is_fixed = False
        self._drawn: tuple[Keymap, str, list[str]] | None = None
        self._lit: Json | None = None

    def mirror(self, hardware: list[KeyHandler]) -> None:
        """Make the browser's keyboard share the layout of a connected keyboard of the same kind.

        Until the browser keyboard's kind (piano, Launchpad or HexBoard) is fixed, it copies the
        kind of the connected hardware, or else the kind that the score's layouts are for.
        """
        if not self._kind_is_fixed:
            score = self._shared.layout_choices.score
            kinds = [handler.kind for handler in hardware]
            kinds += [layout.keyboard.split("-")[0] for layout in score.layouts] if score else []
            self._become(next(k for k in (*kinds, *messages.KINDS) if k in messages.KINDS))
        twins = (handler.name for handler in hardware if handler.kind == self._handler.kind)
        self._handler.device = next(twins, None)

    def choose(self, kind: str | None, layout: str | None) -> None:
        if kind:
            self._kind_is_fixed = True
            self._become(kind)
        if layout is not None and layout in self._shared.offers(self._handler.kind):
            self._shared.choose(layout, [self._handler.kind])
        self._drawn = None
        self._shared.stale = True

    def key(self, place: RowCol, down: bool) -> None:
        self._kind_is_fixed = True
        if down:
            self._handler.press(place, place, _VELOCITY)
        else:
            self._handler.release(place)

    def tap(self, control: messages.Control) -> None:
        self._handler.press_control(control)
        self._handler.release_control(control)

    def close(self) -> None:
        self._handler.let_go()

    def paint(self) -> bool:
        """Send the page its keys and lights if they changed. Return True once it is up to date."""
        handler = self._handler
        if not handler.keymap.prepare(KEYS_A_TURN):
            return False
        if (drawn := (handler.keymap, handler.layout, handler.layouts)) != self._drawn:
            self._drawn, self._lit = drawn, None
            self._shared.send(messages.View(self._number, self._whole_view()))
        if (lit := self._lights()) != self._lit:
            self._lit = lit
            self._shared.send(messages.View(self._number, lit))
        return True

    def _become(self, kind: str) -> None:
        if kind != self._handler.kind:
            self._handler.let_go()
            self._handler = KeyHandler(self._shared, kind, "screen")

    def _whole_view(self) -> Json:
        handler, keymap = self._handler, self._handler.keymap
        piano = keymap.geometry.shape == "piano"
        keys = []
        for (row, col), (x, y) in keymap.geometry.drawing().items():
            if not piano or col in _PIANO_KEYS:
                key = keymap.key((row, col))
                place = {"row": row, "col": col, "x": x - _PIANO_KEYS[0] * piano, "y": y}
                keys.append(place | (key.as_json() if key else {"name": None}))
        return {
            "type": "layout",
            "kind": handler.kind,
            "kinds": list(messages.KINDS),
            "shape": keymap.geometry.shape,
            "layout": handler.layout,
            "layouts": handler.layouts,
            "keys": keys,
        }

    def _lights(self) -> Json:
        keymap, marked = self._handler.keymap, self._handler.marked
        played, scored = self._shared.lit(keymap)
        lit = {*played, marked}
        return {
            "type": "lights",
            "lit": [list(at) for at in keymap.geometry.places if at in lit],
            "score": list(map(list, scored)),
            "controls": [control.value for control in self._handler.engaged],
            "notes": self._shared.notes.chord(),
        }

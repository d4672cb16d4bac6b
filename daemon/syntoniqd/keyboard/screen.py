"""A keyboard drawn in a browser. `link.Keyboards.open_screen` describes what it is sent."""

from __future__ import annotations

from syntoniq.keys.geometry import RowCol
from syntoniq.keys.keymap import Keymap
from syntoniqd.client import Json
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.devices.device import KEYS_A_TURN
from syntoniqd.keyboard.hands import Hands
from syntoniqd.keyboard.stage import Stage

_VELOCITY = 96
_PIANO_KEYS = range(36, 97)


class ScreenKeyboard:
    def __init__(self, stage: Stage, number: int) -> None:
        self._stage, self._number = stage, number
        self._hands = Hands(stage, messages.KINDS[0], "screen")
        self._kind_is_fixed = False
        self._drawn: tuple[Keymap, str, list[str]] | None = None
        self._lit: Json | None = None

    def mirror(self, hardware: list[Hands]) -> None:
        """Until it is used it takes the likeliest kind. It shares the layout of its hardware."""
        if not self._kind_is_fixed:
            score = self._stage.layout_choices.score
            kinds = [hands.kind for hands in hardware]
            kinds += [layout.keyboard.split("-")[0] for layout in score.layouts] if score else []
            self._become(next(k for k in (*kinds, *messages.KINDS) if k in messages.KINDS))
        twins = (hands.name for hands in hardware if hands.kind == self._hands.kind)
        self._hands.device = next(twins, None)

    def choose(self, kind: str | None, layout: str | None) -> None:
        if kind:
            self._kind_is_fixed = True
            self._become(kind)
        if layout is not None and layout in self._hands.layouts:
            self._stage.choose(layout, [self._hands.kind])
        self._drawn = None
        self._stage.stale = True

    def key(self, place: RowCol, down: bool) -> None:
        self._kind_is_fixed = True
        if down:
            self._hands.press(place, place, _VELOCITY)
        else:
            self._hands.release(place)

    def tap(self, control: messages.Control) -> None:
        self._hands.press_control(control)
        self._hands.release_control(control)

    def close(self) -> None:
        self._hands.let_go()

    def paint(self) -> bool:
        """As a device does."""
        hands = self._hands
        if not hands.keymap.prepare(KEYS_A_TURN):
            return False
        if (drawn := (hands.keymap, hands.layout, hands.layouts)) != self._drawn:
            self._drawn, self._lit = drawn, None
            self._stage.send(messages.View(self._number, self._whole_view()))
        if (lit := self._lights()) != self._lit:
            self._lit = lit
            self._stage.send(messages.View(self._number, lit))
        return True

    def _become(self, kind: str) -> None:
        if kind != self._hands.kind:
            self._hands.let_go()
            self._hands = Hands(self._stage, kind, "screen")

    def _whole_view(self) -> Json:
        hands, keymap = self._hands, self._hands.keymap
        piano = keymap.geometry.shape == "piano"
        keys = []
        for (row, col), (x, y) in keymap.geometry.drawing().items():
            if not piano or col in _PIANO_KEYS:
                key = keymap.key((row, col))
                place = {"row": row, "col": col, "x": x - _PIANO_KEYS[0] * piano, "y": y}
                keys.append(place | (key.as_json() if key else {"name": None}))
        return {
            "type": "layout",
            "kind": hands.kind,
            "kinds": list(messages.KINDS),
            "shape": keymap.geometry.shape,
            "layout": hands.layout,
            "layouts": hands.layouts,
            "keys": keys,
        }

    def _lights(self) -> Json:
        keymap, marked, played = self._hands.keymap, self._hands.marked, self._stage.played()
        pitches = {at: key.pitch for at in keymap.geometry.places if (key := keymap.key(at))}
        return {
            "type": "lights",
            "lit": [list(at) for at, pitch in pitches.items() if pitch in played or at == marked],
            "score": [list(at) for at, pitch in pitches.items() if pitch in self._stage.scored],
            "controls": [control.value for control in self._hands.engaged],
            "notes": self._stage.notes.chord(),
        }

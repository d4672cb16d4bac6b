"""Turns one keyboard's key presses and controls into notes, whatever its make."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

from syntoniq.keys.geometry import RowCol
from syntoniq.keys.keymap import Adjustment, Key, Keymap
from syntoniq.keys.spelling import moved_by_cycles
from syntoniq.tuning.pitch import Pitch
from syntoniqd.keyboard.messages import Control
from syntoniqd.keyboard.notes import LiveNote
from syntoniqd.keyboard.shared_state import SharedState
from syntoniqd.midi.tuned_output import Expression

_OCTAVES = 8
_UNADJUSTED = Adjustment()
_PLAIN = Expression()


@dataclass
class _Gesture:
    """A shift or a transposition that is waiting for its two keys."""

    control: Control
    first: tuple[str, RowCol, Key] | None = None
    """The first key pressed: its layout, its place and the key."""
    button_down: bool = True


class KeyHandler:
    def __init__(self, shared: SharedState, kind: str, name: str) -> None:
        self.shared, self.kind, self.name = shared, kind, name
        self.device: str | None = name
        """The device name under which this keyboard's chosen layout is stored.

        A layout chosen for the device overrides one chosen for all keyboards of its kind.
        """
        self.adjustments: dict[str, Adjustment] = {}
        self._held: dict[Hashable, LiveNote] = {}
        self._latched: dict[Pitch, LiveNote] = {}
        self._pedalled: dict[Hashable, LiveNote] = {}
        self._sustain = self._pedal = self._played_since_sustain = False
        self._gesture: _Gesture | None = None
        self._made_from: tuple[Callable[[], Keymap], Adjustment] | None = None
        self._keymap: Keymap | None = None

    @property
    def layout(self) -> str:
        return self.shared.chosen(self.kind, self.device)

    @property
    def layouts(self) -> list[str]:
        return list(self.shared.offers(self.kind))

    @property
    def keymap(self) -> Keymap:
        """The current keymap. It is the same object for as long as its keys stay the same."""
        make, adjustment = self.shared.offers(self.kind)[self.layout], self._adjustment
        if self._keymap is None or self._made_from != (make, adjustment):
            self._made_from = make, adjustment
            if (keymap := replace(make(), adjustment=adjustment)) != self._keymap:
                self._keymap = keymap
        assert self._keymap
        return self._keymap

    @property
    def engaged(self) -> list[Control]:
        """The controls that are on, or waiting for keys."""
        octaves = self._adjustment.octaves
        states = {
            Control.SUSTAIN: self._sustain,
            Control.OCTAVE_UP: octaves > 0,
            Control.OCTAVE_DOWN: octaves < 0,
        }
        waiting = [self._gesture.control] if self._gesture else []
        return [control for control, on in states.items() if on] + waiting

    @property
    def marked(self) -> RowCol | None:
        """The first key of an unfinished shift or transposition."""
        first = self._gesture.first if self._gesture else None
        return first[1] if first and first[0] == self.layout else None

    def choose(self, layout: str) -> None:
        self.shared.choose(layout, [self.kind], self.device)

    def press(
        self,
        finger: Hashable,
        place: RowCol,
        velocity: int,
        expression: Expression = _PLAIN,
        cycles: int = 0,
    ) -> LiveNote | None:
        """Press a key and return its note, if any. `finger` identifies it for `release`."""
        self.release(finger)
        self._end(self._pedalled.pop(finger, None))
        key = self.keymap.key(place)
        if (key := moved_by_cycles(key, cycles) if key and cycles else key) is None:
            return None
        if self._gesture:
            self._point_at(self._gesture, place, key)
            return None
        self._played_since_sustain = True
        latched = self._latched.pop(key.pitch, None)
        was_sounding = latched in self.shared.notes.sounding
        self._end(latched)
        if self._sustain and was_sounding:
            return None
        note = self.shared.strike(key, velocity, self.name, expression)
        if self._sustain:
            self._latched[key.pitch] = note
        else:
            self._held[finger] = note
        return note

    def release(self, finger: Hashable) -> None:
        self.shared.stale = True
        note = self._held.pop(finger, None)
        if note and self._pedal:
            self._pedalled[finger] = note
        else:
            self._end(note)

    def release_all(self) -> None:
        for finger in list(self._held):
            self.release(finger)

    def pedal(self, down: bool) -> None:
        self._pedal = down
        while self._pedalled and not down:
            self._end(self._pedalled.popitem()[1])

    def let_go(self) -> None:
        """End every note of this keyboard."""
        for notes in (self._held, self._pedalled, self._latched):
            while notes:
                self._end(notes.popitem()[1])

    def press_control(self, control: Control) -> None:
        self.shared.stale = True
        match control:
            case Control.OCTAVE_UP | Control.OCTAVE_DOWN:
                octaves = self._adjustment.octaves + (1 if control is Control.OCTAVE_UP else -1)
                if abs(octaves) <= _OCTAVES:
                    self.adjustments[self.layout] = replace(self._adjustment, octaves=octaves)
            case Control.SUSTAIN:
                self._sustain = not self._sustain
                while self._sustain and self._latched and not self._played_since_sustain:
                    self._end(self._latched.popitem()[1])
                self._played_since_sustain = False
            case Control.SHIFT | Control.TRANSPOSE:
                again = self._gesture and self._gesture.control is control
                self._gesture = None if again else _Gesture(control)
            case Control.RESET:
                self.let_go()
                self.shared.silence()
                self.adjustments.clear()
                self._gesture, self._sustain = None, False
            case Control.PRINT:
                self.shared.print_chord()

    def release_control(self, control: Control) -> None:
        """Release a control. A shift or transposition that has only its first key is cancelled."""
        if (gesture := self._gesture) and gesture.control is control and gesture.button_down:
            gesture.button_down = False
            if gesture.first:
                self._gesture = None
                self.shared.stale = True

    @property
    def _adjustment(self) -> Adjustment:
        return self.adjustments.get(self.layout, _UNADJUSTED)

    def _point_at(self, gesture: _Gesture, place: RowCol, key: Key) -> None:
        if gesture.first is None:
            gesture.first = self.layout, place, key
            return
        self._gesture = None
        layout, first_place, first_key = gesture.first
        if gesture.control is Control.TRANSPOSE:
            adjustment = self.keymap.transposed(place, first_key.pitch)
        else:
            adjustment = self.keymap.shifted(first_place, place) if layout == self.layout else None
        if adjustment:
            self.adjustments[self.layout] = adjustment
        else:
            message = f"{self.name}: a shift needs two keys of one mapping"
            self.shared.announce("refused", message, name=self.name)

    def _end(self, note: LiveNote | None) -> None:
        if note:
            self.shared.notes.end(note)
            self.shared.stale = True

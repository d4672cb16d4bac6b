"""What each key of a layout plays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from syntoniq.keys.geometry import GEOMETRIES, Geometry, RowCol
from syntoniq.score.declared_layouts import IsomorphicMapping, Layout, ManualMapping, Placement
from syntoniq.text.diagnostics import LiteralError
from syntoniq.tuning.pitch import OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded, bounded_power
from syntoniq.tuning.scale import Scale

Color = Literal["yellow", "red", "pink", "green", "blue", "purple", "orange", "cyan", "grey"]

RGB: dict[Color, tuple[int, int, int]] = {
    "yellow": (255, 225, 0),
    "red": (255, 20, 10),
    "pink": (255, 90, 170),
    "green": (0, 230, 30),
    "blue": (30, 80, 255),
    "purple": (150, 30, 255),
    "orange": (255, 110, 0),
    "cyan": (0, 230, 230),
    "grey": (170, 170, 170),
}

_LANDMARKS: dict[Color, Pitch] = {
    "red": Pitch(Fraction(6, 5)),
    "pink": Pitch(Fraction(5, 4)),
    "green": Pitch(Fraction(4, 3)),
    "blue": Pitch(Fraction(3, 2)),
    "purple": Pitch(Fraction(8, 5)),
    "orange": Pitch(Fraction(5, 3)),
}
_NEAR_CENTS = 16
_FURTHEST_CYCLES = 10_000


class Key(NamedTuple):
    name: str
    """The key's label: its note name with any octave marks, such as `c'`.

    In a layout that repeats a pattern of keys, arrows show which copy of the pattern the key is in.
    """
    pitch: Pitch
    interval: Pitch
    """The key's interval above the scale's root, reduced to one cycle (usually an octave)."""
    color: Color
    scale: Scale
    base: Pitch
    """The pitch of the root of the key's scale, before any transposing by the player."""
    note: str
    """The key's note name as a score writes it, without the arrows that its label may have."""
    note_interval: Pitch
    """The interval above the scale's root that the key's note name means in a score."""

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "interval": str(self.interval),
            "pitch": str(self.pitch),
            "hz": float(self.pitch),
            "color": self.color,
        }


class Move(NamedTuple):
    """How far the player has shifted and transposed one mapping (a scale laid on some keys)."""

    rows: int = 0
    cols: int = 0
    factor: Pitch = UNISON


@dataclass(frozen=True)
class Adjustment:
    """The shifts and transpositions that the player has made to one keyboard layout."""

    octaves: int = 0
    moves: Mapping[tuple[int, str], Move] = field(default_factory=dict)
    """The shift and transposition of each of the layout's mappings, keyed by (index, name).

    The name is in the key so that an edit of the layout cannot pass a move to another mapping.
    """


@dataclass(frozen=True)
class Keymap:
    """What each key of a layout plays, worked out when the key is first asked for."""

    layout: Layout
    scales: Mapping[str, Scale]
    adjustment: Adjustment = field(default_factory=Adjustment)
    _known: dict[RowCol, Key | None] = field(default_factory=dict, init=False, compare=False)

    @property
    def geometry(self) -> Geometry:
        return GEOMETRIES[self.layout.keyboard]

    def key(self, place: RowCol) -> Key | None:
        """The key at a place, or None if nothing is mapped or its pitch is past the limits."""
        if place not in self._known:
            try:
                self._known[place] = self._work_out(place)
            except LiteralError:
                self._known[place] = None
        return self._known[place]

    def prepare(self, count: int) -> bool:
        """Compute and cache up to `count` more keys, and return whether all are now cached."""
        missing = [place for place in self.geometry.places if place not in self._known]
        for place in missing[:count]:
            self.key(place)
        return len(missing) <= count

    def shifted(self, first: RowCol, second: RowCol) -> Adjustment | None:
        """The adjustment that shifts the notes so that key `second` plays what `first` does now.

        None unless both keys are in the same mapping of the layout.
        """
        owner = self._owner(first)
        if owner is None or owner != self._owner(second):
            return None
        rows, cols, factor = self._move(owner)
        move = Move(rows + second[0] - first[0], cols + second[1] - first[1], factor)
        return self._with_move(owner, move)

    def transposed(self, place: RowCol, pitch: Pitch) -> Adjustment | None:
        """The adjustment that transposes the keys so that the one at `place` plays `pitch`.

        Only the keys in the same mapping of the layout move. None if the key plays nothing.
        """
        owner, key = self._owner(place), self.key(place)
        if owner is None or key is None:
            return None
        move = self._move(owner)
        return self._with_move(owner, move._replace(factor=move.factor * pitch / key.pitch))

    def _owner(self, place: RowCol) -> int | None:
        for index, placed in enumerate(self.layout.placements):
            up = place[0] - placed.anchor_row
            right = place[1] - placed.anchor_col - self.geometry.stagger(up)
            reaches = (placed.rows_above, placed.rows_below, placed.cols_right, placed.cols_left)
            distances = zip((up, -up, right, -right), reaches, strict=True)
            if all(reach is None or distance <= reach for distance, reach in distances):
                return index
        return None

    def _move(self, index: int) -> Move:
        name = self.layout.placements[index].mapping.name
        return self.adjustment.moves.get((index, name), Move())

    def _with_move(self, index: int, move: Move) -> Adjustment:
        name = self.layout.placements[index].mapping.name
        return replace(self.adjustment, moves={**self.adjustment.moves, (index, name): move})

    def _work_out(self, place: RowCol) -> Key | None:
        if place not in self.geometry.places or (owner := self._owner(place)) is None:
            return None
        placed, move = self.layout.placements[owner], self._move(owner)
        up = place[0] - placed.anchor_row - move.rows
        right = place[1] - placed.anchor_col - move.cols
        mapping, scale = placed.mapping, self.scales[placed.mapping.scale]
        if isinstance(mapping, IsomorphicMapping):
            key = _isomorphic_key(placed, mapping, scale, up, right)
        else:
            key = _manual_key(placed, mapping, scale, up, right - self.geometry.stagger(up))
        if key is None:
            return None
        octaves = self.adjustment.octaves
        by = bounded_power(_octave_of(scale), octaves) if octaves else UNISON
        return key._replace(pitch=bounded(key.pitch * move.factor * by))


def fold(interval: Pitch, cycle: Pitch) -> tuple[Pitch, int]:
    """Brings an interval into one cycle, and counts the cycles taken off, as `Pitch.fold` does.

    Raises `LiteralError` if there are too many cycles to work out, as with a tiny cycle.
    """
    cycles = int(interval.octaves / cycle.octaves)
    if abs(cycles) > _FURTHEST_CYCLES:
        raise LiteralError("this pitch is too many cycles from the root", code="limit")
    bounded_power(cycle, cycles)
    return interval.fold(cycle)


def _octave_of(scale: Scale) -> Pitch:
    """The interval that the octave buttons move the keys by.

    It is an octave, or in a scale with no octave, the interval at which the scale repeats.
    """
    folded, _ = fold(OCTAVE, scale.cycle)
    has_one = folded == UNISON or any(degree.interval == folded for degree in scale.degrees)
    return OCTAVE if has_one else scale.cycle


def _isomorphic_key(
    placed: Placement, mapping: IsomorphicMapping, scale: Scale, up: int, right: int
) -> Key | None:
    if not scale.degrees:
        return None
    number = mapping.base_degree + up * mapping.steps_v + right * mapping.steps_h
    cycles, index = divmod(number, len(scale.degrees))
    bounded_power(scale.cycle, cycles)
    interval, name = scale.step(number)
    folded = scale.degrees[index].interval
    color = "cyan" if index == 1 else _color(folded, scale.cycle)
    return Key(name, placed.base * interval, folded, color, scale, placed.base, name, interval)


def _manual_key(
    placed: Placement, mapping: ManualMapping, scale: Scale, up: int, right: int
) -> Key | None:
    tiles_up, row = divmod(mapping.anchor[0] + up, len(mapping.rows))
    tiles_right, col = divmod(mapping.anchor[1] + right, len(mapping.rows[row]))
    if (written := mapping.rows[row][col]) is None:
        return None
    tile = bounded_power(mapping.v_factor, tiles_up) * bounded_power(mapping.h_factor, tiles_right)
    interval = written.interval * tile
    folded, _ = fold(interval, scale.cycle)
    name = written.name + _arrows(tiles_up, "↑", "↓") + _arrows(tiles_right, "→", "←")
    color = _color(folded, scale.cycle)
    return Key(name, placed.base * interval, folded, color, scale, placed.base, *written)


def _arrows(tiles: int, forth: str, back: str) -> str:
    arrow = forth if tiles > 0 else back
    return arrow * abs(tiles) if abs(tiles) < 2 else f"{arrow}{abs(tiles)}"


def _color(interval: Pitch, cycle: Pitch) -> Color:
    if min(interval.cents, cycle.cents - interval.cents) <= _NEAR_CENTS:
        return "yellow"
    for color, landmark in _LANDMARKS.items():
        if abs(interval.cents - landmark.cents) <= _NEAR_CENTS:
            return color
    return "grey"

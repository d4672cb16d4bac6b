"""Keyboard layouts as a score declares them."""

from dataclasses import dataclass
from typing import NamedTuple

from syntoniq.tuning.pitch import Pitch


@dataclass(frozen=True)
class IsomorphicMapping:
    name: str
    scale: str
    steps_h: int
    steps_v: int
    base_degree: int = 0


class ManualKey(NamedTuple):
    name: str
    """The key's note name as written, with its cycle marks."""
    interval: Pitch


@dataclass(frozen=True)
class ManualMapping:
    name: str
    scale: str
    rows: tuple[tuple[ManualKey | None, ...], ...]
    """The keys, from the bottom row up. None is an unmapped key."""
    anchor: tuple[int, int]
    """Indexes into `rows` of the key marked `@`."""
    h_factor: Pitch
    v_factor: Pitch


@dataclass(frozen=True)
class Placement:
    """A mapping at its place on a keyboard. A bound of None reaches the keyboard's edge."""

    mapping: IsomorphicMapping | ManualMapping
    base: Pitch
    anchor_row: int
    anchor_col: int
    rows_above: int | None = None
    rows_below: int | None = None
    cols_left: int | None = None
    cols_right: int | None = None


@dataclass(frozen=True)
class Layout:
    name: str
    keyboard: str
    placements: tuple[Placement, ...]
    """The mappings in the order placed. The first whose region holds a key owns it."""

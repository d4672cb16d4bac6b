"""The layouts that every keyboard has, whatever the score."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from syntoniq.keys.follow_layout import fitted
from syntoniq.keys.geometry import Geometry, RowCol
from syntoniq.keys.keymap import Keymap
from syntoniq.keys.spelling import just_name
from syntoniq.score.declared_layouts import Layout, ManualKey, ManualMapping, Placement
from syntoniq.tuning.built_in_scales import JUST_INTONATION, built_in_scale
from syntoniq.tuning.equal_temperament import EqualTemperament
from syntoniq.tuning.generated_names import Generator
from syntoniq.tuning.letter_scales import LETTER_SCALES
from syntoniq.tuning.pitch import MIDDLE_C, OCTAVE, UNISON, Pitch
from syntoniq.tuning.scale import NamedScale, Scale

_HARMONICS, _BOHLEN_PIERCE = "harmonics", "Bohlen-Pierce"
_27_ED3, _SPLIT = "27-ED3", "JI-19-EDO"
_EQUAL_TWELFTHS = {_BOHLEN_PIERCE: 13, _27_ED3: 27}
_EQUAL = tuple(f"{divisions}-EDO" for divisions in (12, 17, 19, 31, 41, 53))
_JUST_RATIOS = "1 16/15 9/8 6/5 5/4 4/3 45/32 3/2 8/5 5/3 16/9 15/8"

_SPLIT_HOMES = {
    "launchpad": ((2, 3), 4, (6, 3)),
    "hexboard": ((4, 7), 7, (11, 10)),
    "hexboard-60": ((6, 5), 8, (11, 9)),
    "piano": ((1, 48), 59, (1, 72)),
}
"""How each keyboard is divided in the layout that is half just intonation and half 19-EDO.

Each entry has three items: the key of middle C in the just half, the last row of that half (on a
piano, its last key), and the key of middle C in the 19-EDO half.
"""

LAYOUT_GROUPS = ((*_EQUAL, JUST_INTONATION, _HARMONICS, _BOHLEN_PIERCE), (_27_ED3, _SPLIT))
"""The names of the built-in layouts, in the groups in which they are offered.

A HexBoard lists each group upright and then turned, so adding a group moves no earlier choice.
"""


def built_in_layout(
    name: str, geometry: Geometry, *, nearest: bool, own: Scale | None = None
) -> Keymap:
    """Makes the keymap of the built-in layout or EDO called `name`.

    `own` is a scale of the score's. If it has the same pitches, its note names label the keys.
    """
    if name == _HARMONICS:
        return _harmonics(geometry)
    if name == _SPLIT:
        return _split(geometry, nearest=nearest)
    scale = _scale(name)
    if own and is_temperament(name) and _pitches(own) == _pitches(scale):
        scale = own
    return fitted(name, scale, MIDDLE_C, geometry, nearest=nearest)


def is_temperament(name: str) -> bool:
    """Whether `name` is an EDO or a built-in scale with letter names, such as a meantone.

    Any such name can also be chosen as a keyboard layout.
    """
    return name in LETTER_SCALES or bool(EqualTemperament.named(name))


def _pitches(scale: Scale) -> list[Pitch]:
    return [*(degree.interval for degree in scale.degrees), scale.cycle]


@cache
def _scale(name: str) -> Scale:
    if name == JUST_INTONATION:
        ratios = map(Fraction, _JUST_RATIOS.split())
        return NamedScale(name, OCTAVE, {just_name(r): Pitch(r) for r in ratios}).scale()
    if name not in _EQUAL_TWELFTHS:
        return built_in_scale(name)
    rule = Generator(_EQUAL_TWELFTHS[name], Pitch(3))
    return NamedScale(name, rule.divided_interval, rule.named_divisions()).scale()


@cache
def _harmonics(geometry: Geometry) -> Keymap:
    """Lays out 64 harmonics of a low C, eight to a row. On a piano they start at that C's key."""
    keys = [ManualKey(just_name(Fraction(number)), Pitch(number)) for number in range(1, 65)]
    width = len(keys) if geometry.shape == "piano" else 8
    rows = tuple(tuple(keys[start : start + width]) for start in range(0, len(keys), width))
    mapping = ManualMapping(_HARMONICS, JUST_INTONATION, rows, (0, 0), UNISON, UNISON)
    corner = {"launchpad": (1, 1), "hexboard": (4, 3), "hexboard-60": (5, 2), "piano": (1, 36)}
    region = {"rows_above": len(rows) - 1, "rows_below": 0, "cols_left": 0, "cols_right": width - 1}
    placed = Placement(mapping, MIDDLE_C / Pitch(4), *corner[geometry.name], **region)
    layout = Layout(_HARMONICS, geometry.name, (placed,))
    return Keymap(layout, {JUST_INTONATION: _scale(JUST_INTONATION)})


def _split(geometry: Geometry, *, nearest: bool) -> Keymap:
    """Lays out just intonation below 19-EDO, each with its own middle C, for comparing them."""
    low_home, edge, high_home = _SPLIT_HOMES[geometry.name]
    scales = {name: _scale(name) for name in (JUST_INTONATION, "19-EDO")}

    def half(name: str, home: RowCol) -> Placement:
        side = (place for place in geometry.places if (place[0] <= edge) == (home[0] <= edge))
        part = replace(geometry, places=tuple(side), home=home)
        return fitted(name, scales[name], MIDDLE_C, part, nearest=nearest).layout.placements[0]

    low, high = map(half, scales, (low_home, high_home))
    if geometry.shape == "piano":
        low = replace(low, cols_right=edge - low.anchor_col)
    else:
        low = replace(low, rows_above=edge - low.anchor_row)
    return Keymap(Layout(_SPLIT, geometry.name, (low, high)), scales)

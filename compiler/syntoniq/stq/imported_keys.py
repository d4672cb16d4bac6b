"""A Scala keyboard map as a mapping on a piano."""

from contextlib import suppress

from syntoniq.score.declared_layouts import ManualKey, ManualMapping, Placement
from syntoniq.stq.scales import Gamut
from syntoniq.text.diagnostics import LiteralError
from syntoniq.tuning.kbm_reader import KeyboardMap
from syntoniq.tuning.pitch import UNISON
from syntoniq.tuning.pitch_size import bounded, bounded_power
from syntoniq.tuning.scale import cycle_marks


def placement_of(keyboard_map: KeyboardMap, gamut: Gamut) -> Placement:
    """Its base is the pitch that the map gives the scale's root. Raises `LiteralError`."""
    keys = keyboard_map.keys
    octave = keyboard_map.octave or gamut.numbered
    factor = UNISON if keyboard_map.linear else _note(gamut, octave).interval
    degree, patterns = keyboard_map.entry(keyboard_map.reference)
    reference = _note(gamut, degree or 0).interval * bounded_power(factor, patterns)
    if keyboard_map.linear or octave % gamut.numbered == 0:
        entries = map(keyboard_map.entry, keys)
        degrees = [None if degree is None else degree + n * octave for degree, n in entries]
        column = keys.start
    else:
        # Patterns that are not whole cycles apart may leave the scale, so they become tiles.
        degrees, column = list(keyboard_map.pattern), keyboard_map.middle
    row = tuple(_key(gamut, degree) for degree in degrees)
    mapping = ManualMapping(gamut.name, gamut.name, (row,), (0, 0), factor, UNISON)
    base = bounded(keyboard_map.frequency / reference)
    left, right = column - keys.start, keys[-1] - column
    return Placement(mapping, base, 1, column, cols_left=left, cols_right=right)


def _note(gamut: Gamut, degree: int) -> ManualKey:
    """Degrees run in the file's order, which need not be rising."""
    cycles, number = divmod(degree, gamut.numbered)
    name = f"s{number}{cycle_marks(cycles)}"
    return ManualKey(name, gamut.interval(name))


def _key(gamut: Gamut, degree: int | None) -> ManualKey | None:
    """A key past the limits is unmapped, as in any layout."""
    with suppress(LiteralError):
        return None if degree is None else _note(gamut, degree)
    return None

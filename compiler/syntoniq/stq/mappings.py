"""The directives that map scales onto keyboards, and imported Scala keyboard maps."""

from contextlib import suppress

from syntoniq.keys.geometry import PIANO
from syntoniq.score.declared_layouts import (
    IsomorphicMapping,
    Layout,
    ManualKey,
    ManualMapping,
    Placement,
)
from syntoniq.stq import directives
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.scales import Gamut, Scales, refuse_note
from syntoniq.stq.syntax import Word
from syntoniq.stq.tables import read_grid
from syntoniq.stq.tunings import Tunings
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.source import Span
from syntoniq.tuning.kbm_reader import KeyboardMap, read_kbm
from syntoniq.tuning.pitch import UNISON
from syntoniq.tuning.pitch_size import bounded, bounded_power
from syntoniq.tuning.scale import cycle_marks

_Definition = directives.DefineIsomorphicMapping | directives.DefineManualMapping


class Mappings:
    def __init__(self, scales: Scales, tunings: Tunings, reporter: Reporter) -> None:
        self._scales = scales
        self._tunings = tunings
        self._reporter = reporter
        self.defined: dict[str, tuple[IsomorphicMapping | ManualMapping, Span]] = {}
        self._placed: dict[tuple[str, str], list[Placement]] = {}
        self.lost: set[str] = set()
        """The names of mappings whose definitions had errors.

        A `place_mapping` that names such a mapping gets no further error.
        """

    def layouts(self) -> tuple[Layout, ...]:
        return tuple(Layout(*key, tuple(placements)) for key, placements in self._placed.items())

    def define_isomorphic(self, directive: directives.DefineIsomorphicMapping) -> None:
        if gamut := self._gamut(directive):
            steps = (directive.steps_h, directive.steps_v, directive.base_degree)
            self._add(IsomorphicMapping(directive.mapping, gamut.name, *steps), directive)

    def define_manual(self, directive: directives.DefineManualMapping) -> None:
        if not (gamut := self._gamut(directive)) or not directive.call.table:
            return
        grid, (row, column) = read_grid(directive.call.table, self._reporter)
        rows = tuple(tuple(self._key(gamut, word) for word in words) for words in grid)
        anchor = (len(rows) - 1 - row, column)
        factors = (directive.h_factor, directive.v_factor)
        self._reporter.within = None
        mapping = ManualMapping(directive.mapping, gamut.name, rows[::-1], anchor, *factors)
        self._add(mapping, directive)

    def place(self, directive: directives.PlaceMapping) -> None:
        name = directive.mapping
        if name not in self.defined:
            if name not in self.lost:
                message = f"no mapping '{shortened(name)}' is defined before this"
                hint = self._reporter.suggest(name, self.defined)
                self._reporter.error(
                    "unknown-mapping", directive.span("mapping"), message, (), hint
                )
            return
        placement = Placement(
            self.defined[name][0],
            directive.base_pitch or self._tunings.of(None).base,
            directive.anchor_row,
            directive.anchor_col,
            directive.rows_above,
            directive.rows_below,
            directive.cols_left,
            directive.cols_right,
        )
        self._placed.setdefault((directive.layout, directive.keyboard), []).append(placement)

    def import_scale(self, directive: directives.ImportScale) -> None:
        """Defines the scale, and places its keyboard map if it has one."""
        gamut, reporter = self._scales.import_scala(directive), self._reporter
        if directive.kbm is None:
            return
        with reporter.dependency(directive.kbm, directive.span("kbm")) as path:
            if (keyboard_map := read_kbm(path, reporter.report)) and not gamut.broken:
                placement = _piano_placement(keyboard_map, gamut)
                gamut.base = placement.base
                self._placed.setdefault((gamut.name, PIANO.name), []).append(placement)

    def _gamut(self, directive: _Definition) -> Gamut | None:
        self.lost.add(directive.mapping)
        if directive.scale is not None:
            return self._scales.find(directive.scale, directive.span("scale"))
        tuned = self._tunings.of(None)
        return None if tuned.doubtful else tuned.gamut

    def _key(self, gamut: Gamut, word: Word | None) -> ManualKey | None:
        if word is None:
            return None
        try:
            return ManualKey(word.text, bounded(gamut.interval(word.text)))
        except LiteralError as error:
            refuse_note(gamut, word.text, word.span, error, self._reporter)
            return None

    def _add(self, mapping: IsomorphicMapping | ManualMapping, directive: _Definition) -> None:
        span = directive.span("mapping")
        if mapping.name in self.defined:
            message = f"the mapping '{shortened(mapping.name)}' is already defined"
            self._reporter.duplicate(span, message, self.defined[mapping.name][1])
        self.defined.setdefault(mapping.name, (mapping, span))


def _piano_placement(keyboard_map: KeyboardMap, gamut: Gamut) -> Placement:
    """Converts a Scala keyboard map into a mapping placed on a piano. Raises `LiteralError`.

    The placement's base pitch is the pitch that the keyboard map gives the scale's root.
    """
    keys = keyboard_map.keys
    octave = keyboard_map.octave or gamut.numbered
    factor = UNISON if keyboard_map.linear else _degree_key(gamut, octave).interval
    degree, patterns = keyboard_map.entry(keyboard_map.reference)
    reference = _degree_key(gamut, degree or 0).interval * bounded_power(factor, patterns)
    if keyboard_map.linear or octave % gamut.numbered == 0:
        entries = map(keyboard_map.entry, keys)
        degrees = [None if degree is None else degree + n * octave for degree, n in entries]
        column = keys.start
    else:
        # Patterns that are not whole cycles apart may leave the scale, so they become tiles.
        degrees, column = list(keyboard_map.pattern), keyboard_map.middle
    row = tuple(_degree_key_or_none(gamut, degree) for degree in degrees)
    mapping = ManualMapping(gamut.name, gamut.name, (row,), (0, 0), factor, UNISON)
    base = bounded(keyboard_map.frequency / reference)
    left, right = column - keys.start, keys[-1] - column
    return Placement(mapping, base, 1, column, cols_left=left, cols_right=right)


def _degree_key(gamut: Gamut, degree: int) -> ManualKey:
    """The keyboard key that plays a degree of a scale imported from a Scala file.

    Degrees are counted in the file's order, even if its pitches do not rise.
    """
    cycles, number = divmod(degree, gamut.numbered)
    name = f"s{number}{cycle_marks(cycles)}"
    return ManualKey(name, gamut.interval(name))


def _degree_key_or_none(gamut: Gamut, degree: int | None) -> ManualKey | None:
    """The key for a degree, or None if it is unmapped or its pitch is past the limits."""
    with suppress(LiteralError):
        return None if degree is None else _degree_key(gamut, degree)
    return None

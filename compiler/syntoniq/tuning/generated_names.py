"""Generated note names, in which each letter is a step of the harmonic series."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from string import ascii_uppercase

from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import whole_number
from syntoniq.tuning.pitch import OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded, bounded_power

_FACTOR = re.compile(r"([A-Za-z])([0-9]*)|.", re.DOTALL)
_OVERRIDE = re.compile(r"[0-9]+(?:/[0-9]+){0,2}")
_ROUNDING = 1e-12
"""The floating-point error, in octaves, that is forgiven when intervals are compared."""

_UP = {letter: Fraction(n, n - 1) for n, letter in enumerate(ascii_uppercase[1:-1], 2)}
LETTERS = _UP | {letter.lower(): 1 / ratio for letter, ratio in _UP.items()}


@dataclass(frozen=True)
class Generator:
    """Works out the pitches of a generated scale, in which a note's name spells its interval.

    With `divisions`, intervals are rounded to equal steps. Without, the scale is just intonation.
    """

    divisions: int | None = None
    divided_interval: Pitch = OCTAVE
    tolerance: Pitch = UNISON
    _steps: dict[int, Pitch] = field(default_factory=dict, init=False, repr=False, compare=False)

    def pitch(self, name: str) -> Pitch:
        """The interval that a note name spells. Raises `LiteralError`, a ValueError.

        The name must have no cycle marks (`'` or `,`).
        """
        path, overridden, override = name.partition("!")
        rule = self._overridden(override) if overridden else self
        ratio, steps, direction = rule._walk(path)
        if rule.divisions is None:
            return bounded(Pitch(ratio))
        octaves = math.log2(ratio.numerator) - math.log2(ratio.denominator)
        return rule.step(steps + rule._round(octaves, direction))

    def step(self, number: int) -> Pitch:
        if number not in self._steps:
            exponent = Fraction(number, self.divisions or 1)
            self._steps[number] = bounded_power(self.divided_interval, exponent)
        return self._steps[number]

    def step_names(self) -> list[str]:
        """A note name for each step of the equal division, from the root up.

        It is a letter whose interval rounds to the step, or else a pair of letters, or else `A` and
        the step's number.
        """
        if self.divisions is None:
            return ["A"]
        size = self.divided_interval.octaves / self.divisions
        closest = {0: (0, 0.0, "A")}
        for name, octaves in _short_names():
            step = math.floor(octaves / size + 0.5)
            rank = (len(name), abs(octaves - step * size), name)
            if step not in closest or rank < closest[step]:
                closest[step] = rank
        return [closest[n][2] if n in closest else f"A{n}" for n in range(self.divisions)]

    def named_divisions(self) -> dict[str, Pitch]:
        """Maps the note name of each equal step of the scale to its interval, from the root up."""
        return {name: self.step(number) for number, name in enumerate(self.step_names())}

    def _overridden(self, override: str) -> Generator:
        if not override:
            return Generator()
        if not _OVERRIDE.fullmatch(override):
            raise LiteralError(
                f"'!{shortened(override)}' is not an override",
                "end the name with !, !divisions, !interval/divisions or !a/b/divisions",
            )
        *interval, divisions = map(whole_number, override.split("/"))
        top, bottom = [*(interval or [2]), 1][:2]
        if not 0 < bottom < top:
            raise LiteralError("the divided interval after '!' must be above 1")
        if divisions < 2:
            return Generator()
        return Generator(divisions, Pitch(Fraction(top, bottom)), self.tolerance)

    def _walk(self, path: str) -> tuple[Fraction, int, str]:
        """Parses a generated name into its letters' ratio, its step count, and any `#` or `%`."""
        if not path[:1].isalpha():
            raise LiteralError("a generated note name starts with a letter")
        if len(path) > 5 * limits.NESTING:
            message = f"a generated note name has at most {5 * limits.NESTING} characters"
            raise LiteralError(message, code="limit")
        top, bottom, steps, direction = 1, 1, 0, ""
        for match in _FACTOR.finditer(path):
            factor, letter, digits = match[0], match[1], match[2]
            if factor in LETTERS:
                top *= LETTERS[factor].numerator
                bottom *= LETTERS[factor].denominator
            elif letter in ("A", "a") or factor in "+-":
                count = whole_number(digits) if letter else 1
                self._check_steps(factor, count)
                steps += count if factor[0] in "A+" else -count
            elif letter in ("Z", "z"):
                if (harmonic := whole_number(digits)) < 2:
                    raise LiteralError(f"'{letter}' needs a number of 2 or more, as in {letter}30")
                top *= harmonic - (letter == "z")
                bottom *= harmonic - (letter == "Z")
            elif factor in "#%":
                if direction:
                    raise LiteralError("a generated note takes at most one '#' or '%'")
                direction = factor
            elif letter:
                raise LiteralError(f"only A, a, Z and z take a number, and '{letter}' does not")
            else:
                raise LiteralError(f"'{factor}' has no meaning in a generated note name")
        return Fraction(top, bottom), steps, direction

    def _check_steps(self, factor: str, count: int) -> None:
        if count and self.divisions is None:
            raise LiteralError(
                f"'{shortened(factor)}' counts steps, and just intonation has none",
                "give the scale divisions, or end the name with an override such as !12",
            )
        if self.divisions and count >= self.divisions:
            raise LiteralError(f"the number in '{factor}' must be below {self.divisions} divisions")

    def _round(self, octaves: float, direction: str) -> int:
        size = self.divided_interval.octaves / (self.divisions or 1)
        steps = octaves / size
        nearest = int(math.copysign(math.floor(abs(steps) + 0.5), steps))
        miss = abs(octaves - nearest * size)
        if not direction or miss <= abs(self.tolerance.octaves) + _ROUNDING:
            return nearest
        return math.ceil(steps) if direction == "#" else math.floor(steps)


@cache
def _short_names() -> list[tuple[str, float]]:
    """The letters and pairs of letters that lie above the root, with their size in octaves."""
    sizes = {letter: math.log2(ratio) for letter, ratio in LETTERS.items()}
    pairs = [(a + b, sizes[a] + sizes[b]) for a in _UP for b in sizes if b.upper() >= a]
    # Rounded, so that equal ratios tie and the earlier letters win.
    return [(name, round(size, 13)) for name, size in [*sizes.items(), *pairs] if size > _ROUNDING]

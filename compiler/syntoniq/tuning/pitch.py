"""Exact pitches: products of primes to rational powers."""

from __future__ import annotations

import math
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import lru_cache, total_ordering
from itertools import chain

Roots = tuple[tuple[int, Fraction], ...]

_EXACT = (int, Fraction)
CENTS = -1
"""The value of `Pitch.unit` for a pitch that is shown in cents."""
CENTS_DECIMALS = 6
_LOWEST_HERTZ = 32
"""A pitch above this number is shown as a frequency in Hz, and a lower one as an interval."""
_FLOAT_ERROR = 1e-9
"""The distance in octaves within which `Pitch.octaves` may put two pitches in the wrong order."""


@total_ordering
class Pitch:
    """A frequency in Hz, or an interval. Immutable; equal values have equal forms.

    The form is a positive rational times rising primes, each to a power strictly
    between 0 and 1. An int or a Fraction may stand for a pitch in arithmetic and comparisons.

    One that was written in cents or steps keeps that text as `written`. It passes its `unit`,
    which is `CENTS` or the steps in an octave, on to its products. Both affect only `str`.
    """

    __slots__ = ("_hash", "octaves", "ratio", "roots", "unit", "written")

    def __init__(
        self, ratio: Fraction | int | str = 1, roots: Roots = (), unit: int = 0, written: str = ""
    ) -> None:
        if type(ratio) is not Fraction:
            if isinstance(ratio, str):
                ratio, roots, unit, written = _read(ratio)
            ratio = Fraction(ratio)
        top, bottom = ratio.as_integer_ratio()
        if top <= 0:
            raise ValueError("a pitch must be above zero")
        self.ratio: Fraction = ratio
        self.roots: Roots = roots
        self.unit: int = unit
        self.written: str = written
        octaves = math.log2(top) - math.log2(bottom)
        for prime, power in roots:
            top, bottom = power.as_integer_ratio()
            octaves += math.log2(prime) * (top / bottom)
        self.octaves: float = octaves
        self._hash: int | None = None

    @property
    def cents(self) -> float:
        return 1200 * self.octaves

    def __float__(self) -> float:
        if len(self.roots) > 16:
            return math.exp2(self.octaves)  # The ratio alone may be beyond a float.
        value = self.ratio.numerator / self.ratio.denominator
        for prime, power in self.roots:
            value *= prime ** (power.numerator / power.denominator)
        return value

    def __mul__(self, other: Pitch | Fraction | int) -> Pitch:
        if not isinstance(other, Pitch):
            return self * Pitch(other) if isinstance(other, _EXACT) else NotImplemented
        # A score that keeps transposing multiplies for every note, so this works in integers.
        top, bottom = other.ratio.as_integer_ratio()
        roots = self.roots or other.roots
        if self.roots and other.roots:
            powers = dict(self.roots)
            for prime, power in other.roots:
                if prime in powers:
                    a, b = powers.pop(prime).as_integer_ratio()
                    c, d = power.as_integer_ratio()
                    whole, rest = divmod(a * d + c * b, b * d)
                    top *= prime**whole
                    if rest:
                        powers[prime] = _fraction(rest, b * d)
                else:
                    powers[prime] = power
            roots = tuple(sorted(powers.items()))
        return Pitch(_scaled(self.ratio, top, bottom), roots, self.unit or other.unit)

    __rmul__ = __mul__

    def __truediv__(self, other: Pitch | Fraction | int) -> Pitch:
        if not isinstance(other, Pitch):
            return self / Pitch(other) if isinstance(other, _EXACT) else NotImplemented
        return self * other**-1

    def __rtruediv__(self, other: Fraction | int) -> Pitch:
        return Pitch(other) / self if isinstance(other, _EXACT) else NotImplemented

    def __pow__(self, exponent: Fraction | int) -> Pitch:
        """Raises to a power, with no limit on size. Use `bounded_power` where a user chose it."""
        steps, divisions = exponent.as_integer_ratio()
        powers = {prime: power.as_integer_ratio() for prime, power in self.roots}
        ratio = self.ratio**steps if divisions == 1 else _fraction(1, 1)
        if divisions > 1:
            for number, sign in zip(self.ratio.as_integer_ratio(), (1, -1), strict=True):
                for prime, count in _factors(number):
                    a, b = powers.get(prime, (0, 1))
                    powers[prime] = (a + sign * count * b, b)
        top, bottom, roots = 1, 1, []
        for prime, (a, b) in sorted(powers.items()):
            whole, rest = divmod(a * steps, b * divisions)
            top *= prime ** max(whole, 0)
            bottom *= prime ** max(-whole, 0)
            if rest:
                roots.append((prime, _fraction(rest, b * divisions)))
        return Pitch(_scaled(ratio, top, bottom), tuple(roots), self.unit)

    def fold(self, cycle: Pitch) -> tuple[Pitch, int]:
        """This interval brought into [1, cycle), and how many cycles were taken off."""
        cycles = math.floor(self.octaves / cycle.octaves)
        folded = self * cycle**-cycles if cycles else self
        if folded < UNISON:
            return folded * cycle, cycles - 1
        if folded >= cycle:
            return folded / cycle, cycles + 1
        return folded, cycles

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pitch):
            return not self.roots and self.ratio == other
        if self.octaves != other.octaves:
            return False
        return (self.ratio, self.roots) == (other.ratio, other.roots)

    def __lt__(self, other: Pitch | Fraction | int) -> bool:
        if not isinstance(other, Pitch):
            if not isinstance(other, _EXACT):
                return NotImplemented
            return other > 0 and self < Pitch(other)
        if abs(self.octaves - other.octaves) > _FLOAT_ERROR:
            return self.octaves < other.octaves
        if self.roots == other.roots:
            return self.ratio < other.ratio
        return _logarithm(self) < _logarithm(other)

    def __hash__(self) -> int:
        # A rational pitch must hash as its Fraction does, which is too slow to do for every one.
        if self._hash is None:
            self._hash = hash(self.octaves if self.roots else self.ratio)
        return self._hash

    def __reduce__(self) -> tuple[type[Pitch], tuple[Fraction, Roots, int, str]]:
        return Pitch, (self.ratio, self.roots, self.unit, self.written)

    def __str__(self) -> str:
        """The pitch as text that parses back to it. A pitch in cents or steps is shown in those."""
        return self.written or self._in_unit() or self.canonical()

    def _in_unit(self) -> str | None:
        """The pitch as text in its `unit`, cents or equal steps. None if that is not exact."""
        if not self.unit or [prime for prime, _ in self.roots] != [2]:
            return None
        ratio, octaves = self.ratio, self.roots[0][1]
        whole = round(self.octaves - octaves)
        if ratio < _LOWEST_HERTZ and ratio == Fraction(2) ** whole:
            ratio, octaves = Fraction(1), octaves + whole
        count = octaves * (1200 * 10**CENTS_DECIMALS if self.unit == CENTS else self.unit)
        if count.denominator != 1:
            return None
        size = f"{count}\\{self.unit}"
        if self.unit == CENTS:
            size = f"{Decimal(count.numerator).scaleb(-CENTS_DECIMALS).normalize():f}c"
        return size if ratio == 1 else f"{_ratio_text(ratio)}*{size}"

    def canonical(self) -> str:
        """The pitch as text in the syntax of Syntoniq 1. Equal pitches give the same text."""
        factors = [f"{'' if p == 2 else p}^{e.numerator}|{e.denominator}" for p, e in self.roots]
        if self.ratio != 1 or not factors:
            factors.insert(0, _ratio_text(self.ratio))
        return "*".join(factors)

    def __repr__(self) -> str:
        return f"<Pitch {self}>"


_fraction = lru_cache(maxsize=8192)(Fraction)


def _read(text: str) -> tuple[Fraction, Roots, int, str]:
    from syntoniq.tuning.pitch_text import parse_pitch  # which imports this module

    pitch = parse_pitch(text.strip())
    return pitch.ratio, pitch.roots, pitch.unit, pitch.written


def _logarithm(pitch: Pitch) -> Decimal:
    with localcontext(Context(prec=100)):
        whole = (Decimal(pitch.ratio.numerator) / pitch.ratio.denominator).ln()
        return sum((Decimal(p).ln() * e.numerator / e.denominator for p, e in pitch.roots), whole)


def _scaled(ratio: Fraction, top: int, bottom: int) -> Fraction:
    if top == bottom:
        return ratio
    a, b = ratio.as_integer_ratio()
    if (a | b | top | bottom) >> 64:
        return ratio * Fraction(top, bottom)  # Reduces crosswise, which suits a long comma pump.
    return _fraction(a * top, b * bottom)


@lru_cache(maxsize=4096)
def _factors(number: int) -> tuple[tuple[int, int], ...]:
    """A number's prime factors and their counts. A remainder past 32 bits stays one factor."""
    found = []
    for divisor in chain([2], range(3, 2**16 + 1, 2)):
        if divisor * divisor > number:
            break
        count = 0
        while number % divisor == 0:
            number //= divisor
            count += 1
        if count:
            found.append((divisor, count))
    if number > 1:
        found.append((number, 1))
    return tuple(found)


def _ratio_text(ratio: Fraction) -> str:
    # Decimal has no limit on digits, where str(int) refuses a long comma pump's.
    if ratio.denominator == 1:
        return f"{Decimal(ratio.numerator)}"
    if ratio > _LOWEST_HERTZ and 1000 % ratio.denominator == 0:
        whole, thousandths = divmod(int(ratio * 1000), 1000)
        return f"{whole}.{thousandths:03}".rstrip("0")
    return f"{Decimal(ratio.numerator)}/{Decimal(ratio.denominator)}"


UNISON = Pitch(1)
OCTAVE = Pitch(2)
MIDDLE_C = Pitch(220) * OCTAVE ** Fraction(1, 4)

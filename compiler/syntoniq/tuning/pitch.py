"""Exact pitches: products of primes to rational powers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, total_ordering

Roots = tuple[tuple[int, Fraction], ...]


@total_ordering
class Pitch:
    """A frequency in Hz, or an interval. Immutable; equal values have equal forms.

    The form is a positive rational times rising primes, each to a power strictly
    between 0 and 1.
    """

    __slots__ = ("_hash", "octaves", "ratio", "roots")

    def __init__(self, ratio: Fraction | int = 1, roots: Roots = ()) -> None:
        top, bottom = ratio.as_integer_ratio()
        if top <= 0:
            raise ValueError("a pitch must be above zero")
        self.ratio = ratio if isinstance(ratio, Fraction) else Fraction(ratio)
        self.roots = roots
        octaves = math.log2(top) - math.log2(bottom)
        for prime, power in roots:
            top, bottom = power.as_integer_ratio()
            octaves += math.log2(prime) * (top / bottom)
        self.octaves: float = octaves
        self._hash = hash(self.octaves)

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

    def __mul__(self, other: Pitch) -> Pitch:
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
        return Pitch(_scaled(self.ratio, top, bottom), roots)

    def __truediv__(self, other: Pitch) -> Pitch:
        return self * other**-1

    def __pow__(self, exponent: Fraction | int) -> Pitch:
        """The size is unbounded, so check `octaves * exponent` first where a user chose it."""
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
        return Pitch(_scaled(ratio, top, bottom), tuple(roots))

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
        if not isinstance(other, Pitch) or self.octaves != other.octaves:
            return False
        return (self.ratio, self.roots) == (other.ratio, other.roots)

    def __lt__(self, other: Pitch) -> bool:
        if abs(self.octaves - other.octaves) < 1e-6 and self.roots == other.roots:
            return self.ratio < other.ratio
        return self.octaves < other.octaves

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[type[Pitch], tuple[Fraction, Roots]]:
        return Pitch, (self.ratio, self.roots)

    def __str__(self) -> str:
        """The canonical text, which Syntoniq reads back as the same pitch."""
        factors = [f"{'' if p == 2 else p}^{e.numerator}|{e.denominator}" for p, e in self.roots]
        if self.ratio != 1 or not factors:
            factors.insert(0, _ratio_text(self.ratio))
        return "*".join(factors)

    def __repr__(self) -> str:
        return f"<Pitch {self}>"


_fraction = lru_cache(maxsize=8192)(Fraction)


def _scaled(ratio: Fraction, top: int, bottom: int) -> Fraction:
    if top == bottom:
        return ratio
    a, b = ratio.as_integer_ratio()
    if (a | b | top | bottom) >> 64:
        return ratio * Fraction(top, bottom)  # Reduces crosswise, which suits a long comma pump.
    return _fraction(a * top, b * bottom)


@lru_cache(maxsize=4096)
def _factors(number: int) -> tuple[tuple[int, int], ...]:
    """Primes with their counts. Complete up to 32 bits; a larger remainder stays one factor."""
    found = []
    for divisor in _trial_divisors():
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


def _trial_divisors() -> Iterator[int]:
    yield 2
    yield from range(3, 2**16 + 1, 2)


def _ratio_text(ratio: Fraction) -> str:
    # Decimal has no limit on digits, where str(int) refuses a long comma pump's.
    if ratio.denominator == 1:
        return f"{Decimal(ratio.numerator)}"
    if ratio > 32 and 1000 % ratio.denominator == 0:
        whole, thousandths = divmod(int(ratio * 1000), 1000)
        return f"{whole}.{thousandths:03}".rstrip("0")
    return f"{Decimal(ratio.numerator)}/{Decimal(ratio.denominator)}"


UNISON = Pitch(1)
OCTAVE = Pitch(2)
MIDDLE_C = Pitch(220) * OCTAVE ** Fraction(1, 4)

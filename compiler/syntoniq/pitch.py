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
        if ratio <= 0:
            raise ValueError("a pitch must be above zero")
        self.ratio = ratio if isinstance(ratio, Fraction) else Fraction(ratio)
        self.roots = roots
        self.octaves: float = math.log2(ratio.numerator) - math.log2(ratio.denominator)
        for prime, power in roots:
            self.octaves += math.log2(prime) * (power.numerator / power.denominator)
        self._hash = hash(self.octaves)

    @property
    def cents(self) -> float:
        return 1200 * self.octaves

    def __float__(self) -> float:
        value = self.ratio.numerator / self.ratio.denominator
        for prime, power in self.roots:
            value *= prime ** (power.numerator / power.denominator)
        return value

    def __mul__(self, other: Pitch) -> Pitch:
        ratio = self.ratio * other.ratio
        if not self.roots or not other.roots:
            return Pitch(ratio, self.roots or other.roots)
        powers = dict(self.roots)
        for prime, power in other.roots:
            powers[prime] = powers[prime] + power if prime in powers else power
        return _reduced(ratio, powers)

    def __truediv__(self, other: Pitch) -> Pitch:
        return self * other**-1

    def __pow__(self, exponent: Fraction | int) -> Pitch:
        """The size is unbounded, so check `octaves * exponent` first where a user chose it."""
        powers = {prime: power * exponent for prime, power in self.roots}
        if exponent.denominator == 1:
            return _reduced(self.ratio**exponent.numerator, powers)
        for number, sign in ((self.ratio.numerator, 1), (self.ratio.denominator, -1)):
            for prime, count in _factors(number):
                powers[prime] = powers.get(prime, Fraction(0)) + sign * count * exponent
        return _reduced(Fraction(1), powers)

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
        return isinstance(other, Pitch) and self.ratio == other.ratio and self.roots == other.roots

    def __lt__(self, other: Pitch) -> bool:
        if self.roots == other.roots:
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


def _reduced(ratio: Fraction, powers: dict[int, Fraction]) -> Pitch:
    roots = []
    for prime in sorted(powers):
        power = powers[prime]
        if whole := power.numerator // power.denominator:
            ratio = ratio * prime**whole if whole > 0 else ratio / prime**-whole
            power -= whole
        if power:
            roots.append((prime, power))
    return Pitch(ratio, tuple(roots))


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

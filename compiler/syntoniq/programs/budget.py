"""Stops a Tonedef or step-sequence program that runs too long, and finds the loop to blame.

The blame may also fall on a call. Work is counted in steps, not seconds, so that a program compiles
on every machine or on none. A step is about the work of one simple operation, and whatever takes
memory costs steps.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TypeVar

from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Span

Exact = int | Fraction
"""An exact number. It is an int whenever it is whole, since a Fraction is many times slower."""

STEPS = 10_000_000
DEPTH = 60_000
"""The limit on a program's call depth.

Each call in progress counts as much as it is nested within its own function's code.
"""
BITS = 512
"""The most bits in a numerator, a denominator, or the number of ticks in a beat."""

_FRAMES_PER_DEPTH = 4
_FRACTION_STEPS = 30
_ENDLESS = "a loop or a recursion needs a condition that ends it"

Argument = TypeVar("Argument")
Result = TypeVar("Result")


class Runaway(Exception):
    """Raised when a program passes a limit on its work, its depth or the size of a value.

    Each loop and call that the exception unwinds records itself as a possible cause.
    """

    def __init__(self, budget: Budget, reason: str, span: Span | None = None) -> None:
        """Record the limit that was passed. `span` is where a value grew too large, if one did."""
        super().__init__(reason)
        self.span = span
        self._too_deep = budget.depth > DEPTH
        self._left = budget.left
        self._steps: Counter[Span] = Counter()
        self._calls: Counter[Span] = Counter()

    def suspect(self, span: Span, left_at_start: int, *, call: bool = False) -> None:
        """Record a loop or call as a possible cause, with the steps that it used.

        Steps already counted against a loop or call inside it are left out.
        """
        self._steps[span] += left_at_start - self._left
        self._left = left_at_start
        self._calls[span] += call

    def tell(self, report: Report, otherwise: Span) -> None:
        ranking = self._calls if self._too_deep else self._steps
        # A call that is in progress only once repeats nothing, so it made nothing grow.
        suspects = [s for s, _ in ranking.most_common() if not self.span or self._calls[s] != 1]
        if not suspects:
            report.error("limit", self.span or otherwise, str(self))
            return
        what = "call" if self._calls[suspects[0]] else "loop"
        related = [(self.span, "the limit is passed here")] if self.span else []
        message = f"this {what} runs away: {self}"
        report.error("limit", suspects[0], message, related=related, hint=_ENDLESS)


class Budget:
    __slots__ = ("depth", "left")

    def __init__(self) -> None:
        self.left = STEPS
        """How many more steps of work the program may take.

        A small cost may be subtracted directly, since the next `spend` checks the limit.
        """
        self.depth = 0

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise Runaway(self, f"the program takes more than {STEPS:,} steps")

    def call(
        self, body: Callable[[Argument], Result], argument: Argument, span: Span, depth: int
    ) -> Result:
        left = self.left
        self.depth += depth
        try:
            if self.depth > DEPTH:
                raise Runaway(self, "the calls in progress go too deep")
            self.spend(6)
            return body(argument)
        except Runaway as runaway:
            runaway.suspect(span, left, call=True)
            raise
        finally:
            self.depth -= depth

    def exact(self, number: Exact, span: Span) -> Exact:
        """Returns an arithmetic result, as an int if it is whole. A Fraction costs budget steps.

        Raises `Runaway` if the number has more than `BITS` bits.
        """
        if type(number) is int:
            size = number.bit_length()
        else:
            size = max(number.numerator.bit_length(), number.denominator.bit_length())
            self.spend(_FRACTION_STEPS + size // 8)
            if number.denominator == 1:
                number = number.numerator
        if size > BITS:
            raise Runaway(self, "a number has too many digits to be kept exact", span)
        return number

    def quotient(self, dividend: Exact, divisor: Exact, span: Span) -> Exact:
        if type(dividend) is int and type(divisor) is int and not dividend % divisor:
            return self.exact(dividend // divisor, span)
        return self.exact(Fraction(dividend, divisor), span)


@contextmanager
def room_to_recurse() -> Iterator[None]:
    """Raises Python's recursion limit for a `with` block, so that our own limits are met first.

    Our limits are `DEPTH` and the limit on nesting. A higher limit is safe only because calls from
    Python to Python use no C stack. So code inside the block must not recurse through a built-in,
    such as `map`, `hash` or a generator that `tuple` drains.
    """
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + DEPTH * _FRAMES_PER_DEPTH)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)

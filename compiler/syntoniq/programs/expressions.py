"""Parses operators by precedence. Each notation brings its own table and operands."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from syntoniq.programs.mistakes import Mistake
from syntoniq.programs.tokens import Cursor, Token
from syntoniq.text import limits
from syntoniq.text.diagnostics import GiveUp, LiteralError
from syntoniq.text.numbers import whole_number
from syntoniq.text.source import Span

T = TypeVar("T")
_SIGNS = ("-", "!")


@dataclass(slots=True)
class Expression:
    span: Span


@dataclass(slots=True)
class Name(Expression):
    text: str


@dataclass(slots=True)
class Unary(Expression):
    operator: Token
    operand: Expression


@dataclass(slots=True)
class Chain(Expression):
    """A run of binary operators of equal precedence, such as `a + b - c`, from left to right.

    It is stored flat, so its length does not count towards the nesting limit.
    """

    first: Expression
    links: list[tuple[Token, Expression]]


def precedence(*tightest_first: str) -> dict[str, int]:
    """Build the table of operator precedence for `ExpressionParser.LEVELS`.

    Each argument lists the operators of one level, with spaces between.
    """
    levels = enumerate(reversed(tightest_first), 1)
    return {operator: level for level, operators in levels for operator in operators.split()}


class ExpressionParser(Cursor, ABC):
    LEVELS: ClassVar[Mapping[str, int]]
    _nesting = 0

    @abstractmethod
    def operand(self) -> Expression:
        """Parse one operand."""

    def operation(self, lowest: int = 1) -> Expression:
        """Parse operands joined by binary operators of level `lowest` or tighter."""
        levels, start = self.LEVELS, self.token.start
        left = self._unary() if self.token.kind in _SIGNS else self.operand()
        while (level := levels.get(self.token.kind, 0)) >= lowest:
            links = []
            while levels.get(self.token.kind) == level:
                links.append((self.take(), self.operation(level + 1)))
            left = Chain(self.since(start), left, links)
        return left

    def nested(self, parse: Callable[[], T]) -> T:
        """Call `parse` one level deeper, within the nesting limit. All recursion must use this."""
        if self._nesting == limits.NESTING:
            message = f"this is nested more than {limits.NESTING} levels deep"
            self.report.error("limit", self.previous.span, message)
            raise GiveUp
        self._nesting += 1
        try:
            return parse()
        finally:
            self._nesting -= 1

    def whole_number(self, digits: str) -> int:
        """Convert digits of the token just taken to an int, or raise `Mistake` at that token."""
        try:
            return int(digits) if 0 < len(digits) < 10 else whole_number(digits)
        except LiteralError as error:
            raise Mistake(error.code, self.previous.span, str(error)) from None

    def _unary(self) -> Expression:
        if self.token.kind not in _SIGNS:
            return self.operand()
        operator = self.take()
        operand = self.nested(self._unary)
        return Unary(self.since(operator.start), operator, operand)

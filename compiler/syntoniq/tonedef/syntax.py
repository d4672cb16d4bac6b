"""A Tonedef program as it is written."""

from __future__ import annotations

from dataclasses import dataclass

from syntoniq.programs.expressions import Expression
from syntoniq.programs.tokens import Token
from syntoniq.text.source import Span
from syntoniq.tonedef.types import Type


@dataclass(slots=True)
class Literal(Expression):
    type: Type
    value: object


@dataclass(slots=True)
class SequenceLiteral(Expression):
    items: list[Expression]


@dataclass(slots=True)
class Call(Expression):
    name: Token
    arguments: list[Expression]


@dataclass(slots=True)
class Assignment(Expression):
    name: Token
    value: Expression


@dataclass(slots=True)
class Series(Expression):
    """A comma-separated list of expressions, whose value is the value of the last expression."""

    items: list[Expression]


@dataclass(slots=True)
class Declaration(Expression):
    type: Type
    name: Token
    value: Expression | None = None


@dataclass(slots=True)
class Block:
    statements: list[Statement]


@dataclass(slots=True)
class If:
    """An `if` with all of its `else if`s, flat so that they do not count as nesting."""

    branches: list[tuple[Expression, Statement]]
    otherwise: Statement | None


@dataclass(slots=True)
class Loop:
    """A `for` loop, or a `while` loop, which has only a condition."""

    span: Span
    start: Expression | None
    condition: Expression | None
    step: Expression | None
    body: Statement


@dataclass(slots=True)
class Foreach:
    span: Span
    variable: Declaration
    values: Expression
    body: Statement


@dataclass(slots=True)
class Return:
    span: Span
    value: Expression | None


Statement = Expression | Block | If | Loop | Foreach | Return


@dataclass(slots=True)
class Function:
    type: Type
    name: Token
    parameters: list[Declaration]
    body: Block


@dataclass(slots=True)
class Program:
    functions: list[Function]
    unread: set[str]
    """The words that the parser skipped after syntax errors."""

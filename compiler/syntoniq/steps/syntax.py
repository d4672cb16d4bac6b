"""A step-sequence program as it is written."""

from __future__ import annotations

from dataclasses import dataclass

from syntoniq.programs.budget import Exact
from syntoniq.programs.expressions import Expression
from syntoniq.programs.tokens import Token
from syntoniq.text.source import Span


@dataclass(slots=True)
class Literal(Expression):
    value: Exact | bool


@dataclass(slots=True)
class Choice(Expression):
    """A conditional, `a ? b : c ? d : e`. It is flat, so its length does not count as nesting."""

    branches: list[tuple[Expression, Expression]]
    otherwise: Expression


@dataclass(slots=True)
class Pair:
    """`key: value`; a bare key has no value."""

    key: Token
    value: Expression | None


@dataclass(slots=True)
class Call(Expression):
    name: Token
    arguments: list[Pair | Expression]


@dataclass(slots=True)
class Brackets(Expression):
    steps: list[Step]


@dataclass(slots=True)
class Message:
    span: Span
    pairs: list[Pair]


@dataclass(slots=True)
class Rest:
    pass


@dataclass(slots=True)
class Voices:
    span: Span
    voices: list[Message | Rest | Expression | None]
    """What each voice does. None holds its note, and an expression is a nested sequence."""


@dataclass(slots=True)
class Flag:
    span: Span
    label: str

    @property
    def key(self) -> str:
        """The label without its spaces, which is what a jump must match."""
        return self.label.replace(" ", "")


@dataclass(slots=True)
class Jump:
    span: Span
    sequence: Expression | None
    """The sequence to jump to, or None for a jump within this one."""
    flag: Flag
    """The flag to jump to. An empty label means the start."""


@dataclass(slots=True)
class Control:
    target: Token
    pairs: list[Pair]


Step = Voices | Flag | Jump | Control


@dataclass(slots=True)
class Declaration:
    name: Token
    parameters: list[Token]
    value: Expression


@dataclass(slots=True)
class Program:
    declarations: list[Declaration]
    controls: list[Control]
    unread: set[str]
    """The words that the parser skipped after syntax errors."""

"""What the names in a function stand for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Span
from syntoniq.tonedef.phrases import Site
from syntoniq.tonedef.syntax import Declaration
from syntoniq.tonedef.types import Type

Frame = list[Any]
"""The variables of one call, each in its slot."""
Run = Callable[[Frame], Any]
"""A closure that runs checked code in a frame.

An expression returns its value. A statement returns None, unless it ran a `return`.
"""


class Variable(NamedTuple):
    type: Type | None
    """The variable's type, or None if its declaration is in error."""
    slot: int
    span: Span


@dataclass(slots=True)
class Routine:
    """A Tonedef function as its callers see it: its signature, and the closure that runs it."""

    type: Type
    parameters: list[Type]
    built_in: Callable[[Any, Site], None] | None = None
    body: Run = lambda frame: None
    """The closure that runs the function's body.

    It is set when the body is checked, which may be after the function's callers are checked.
    """


class Scope:
    def __init__(self, report: Report) -> None:
        self.variables: dict[str, Variable] = {}
        self.slots = 0
        """The number of slots that a frame of this function needs."""
        self._report = report

    @contextmanager
    def block(self) -> Iterator[None]:
        outer = len(self.variables)
        yield
        while len(self.variables) > outer:
            self.variables.popitem()

    def declare(self, declaration: Declaration) -> Variable:
        name, slot = declaration.name, len(self.variables)
        type = None if declaration.type is Type.VOID else declaration.type
        if type is None:
            self._report.error("type", declaration.span, "only a function can be void")
        variable = Variable(type, slot, name.span)
        if earlier := self.variables.get(name.text):
            self._report.error(
                "duplicate",
                name.span,
                f"{name} is already declared",
                related=[(earlier.span, "it is declared here")],
                hint="a name cannot be declared again while it is in scope, even in an inner block",
            )
            # Its uses would be errors for one of the two types, and only confuse.
            variable = earlier if earlier.type is type else earlier._replace(type=None)
        self.variables[name.text] = variable
        self.slots = max(self.slots, slot + 1)
        return variable

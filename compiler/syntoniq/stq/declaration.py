"""How a directive is declared. Reading, checking, help and completion all follow from it."""

from __future__ import annotations

import inspect
import re
from dataclasses import MISSING, dataclass, fields
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar, get_args, get_origin

from syntoniq.stq.parameters import Kind
from syntoniq.stq.syntax import Call
from syntoniq.text.source import Span

EXTENSION = object()
"""Marks a parameter that only syntoniqd has, and that Syntoniq's reference implementation lacks."""


class Parameter(NamedTuple):
    name: str
    kind: Kind
    help: str
    default: object
    """The value when the parameter is left out, or `MISSING` if it is required."""
    repeatable: bool
    extension: bool

    @property
    def required(self) -> bool:
        return self.default is MISSING


@dataclass(frozen=True)
class Directive:
    """The base class of all directives.

    Each field of a subclass declares one parameter, with its kind of value and its help text.
    """

    call: Call

    keyword: ClassVar[str]
    parameters: ClassVar[dict[str, Parameter]]
    required: ClassVar[tuple[str, ...]]
    one_of: ClassVar[tuple[str, ...]] = ()
    """Parameters of which exactly one must be given."""
    together: ClassVar[tuple[str, ...]] = ()
    """Parameters that must be given together or not at all."""
    table: ClassVar[Literal["scale", "layout"] | None] = None
    """The kind of `<< >>` block that must follow the directive, or None if it takes no block."""
    extension: ClassVar[bool] = False

    def span(self, parameter: str) -> Span:
        """The span of a parameter's value or, if it is not given, of the directive's name."""
        for argument in self.call.arguments:
            if argument.name == parameter:
                return argument.span
        return self.call.span

    def spans(self, parameter: str) -> list[Span]:
        return [argument.span for argument in self.call.arguments if argument.name == parameter]

    @classmethod
    def help(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "")


DIRECTIVES: dict[str, type[Directive]] = {}

_Declared = TypeVar("_Declared", bound=type[Directive])


def directive(cls: _Declared) -> _Declared:
    """Adds a directive to the language, under its class's name in snake case."""
    cls.keyword = re.sub(r"(?<=.)([A-Z])", r"_\1", cls.__name__).lower()
    cls.parameters = {f.name: _parameter(f.name, f.type, f.default) for f in fields(cls)[1:]}
    cls.required = tuple(name for name, parameter in cls.parameters.items() if parameter.required)
    DIRECTIVES[cls.keyword] = cls
    return cls


def _parameter(name: str, annotation: Any, default: object) -> Parameter:
    inner, *notes = get_args(annotation)
    # `X | None` and `tuple[X, ...]` keep X's kind one level down.
    notes += [note for member in get_args(inner) for note in get_args(member)]
    kind = next(note for note in notes if isinstance(note, Kind))
    words = next(note for note in notes if isinstance(note, str))
    return Parameter(name, kind, words, default, get_origin(inner) is tuple, EXTENSION in notes)

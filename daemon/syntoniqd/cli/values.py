"""Numbers and pitches on the command line, written as a score writes them."""

import math
from typing import Any

import click

from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.excerpt import printable


class _Literal(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    def __init__(self, name: str) -> None:
        self.name = name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from syntoniq.stq.literals import parse_number, parse_pitch

        try:
            return parse_number(value) if self is NUMBER else parse_pitch(value)
        except LiteralError as error:
            self.fail(explained(error), param, ctx)


NUMBER = _Literal("number")
PITCH = _Literal("pitch")


def explained(error: LiteralError) -> str:
    return printable(f"{error}; {error.hint}" if error.hint else str(error))


MAY_BE_NEGATIVE = {"ignore_unknown_options": True}
"""Settings for a command whose argument may look like an option."""


def finite_number(text: str) -> float:
    try:
        if math.isfinite(number := float(text.removesuffix("%"))):
            return number
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is not a number")


def percent_or_change(ctx: click.Context, param: click.Parameter, text: str) -> float | str:
    number = finite_number(text)
    return f"{number:+}" if text.lstrip().startswith(("+", "-")) else number

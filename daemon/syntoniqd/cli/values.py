"""Numbers and pitches on the command line, written as a score writes them."""

from typing import Any

import click

from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.excerpt import printable


class _Literal(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    def __init__(self, name: str) -> None:
        self.name = name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from syntoniq.text.numbers import parse_number
        from syntoniq.tuning.pitch_text import parse_pitch

        try:
            return parse_number(value) if self is NUMBER else parse_pitch(value)
        except LiteralError as error:
            self.fail(explained(error), param, ctx)


NUMBER = _Literal("number")
PITCH = _Literal("pitch")


def explained(error: LiteralError) -> str:
    return printable(f"{error}; {error.hint}" if error.hint else str(error))

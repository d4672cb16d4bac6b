"""Plain numbers on the command line, for commands that must start without the compiler."""

import math

import click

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

"""Checking a request's arguments against the signature of its command."""

from __future__ import annotations

import inspect
import math
import re
import types
import typing
from collections.abc import Callable
from functools import cache
from typing import Any

from syntoniqd.client import ControlError, Json

_WORDS = {str: "text", bool: "true or false", int: "a whole number", float: "a number"}
_CHANGE = re.compile(r"[-+](\d+\.?\d*|\.\d+)(e[-+]?\d+)?%?")


def check(command: Callable[..., Any], arguments: Json) -> None:
    name, (parameters, hints) = command.__name__, _declaration(command)
    for key, value in arguments.items():
        if key not in parameters:
            takes = ", ".join(parameters) or "no arguments"
            raise ControlError(f"'{name}' has no argument '{key[:50]}'; it takes {takes}")
        if not _fits(value, hints[key]):
            raise ControlError(f"'{key}' of '{name}' must be {_describe(hints[key])}")
    for key, parameter in parameters.items():
        if key not in arguments and parameter.default is parameter.empty:
            raise ControlError(f"'{name}' needs '{key}', which is {_describe(hints[key])}")


def within(value: float, limits: tuple[int, int], what: str) -> float:
    if not limits[0] <= value <= limits[1]:
        raise ControlError(f"{what} must be from {limits[0]} to {limits[1]}")
    return value


def percentage(given: float | str, before: float, limits: tuple[int, int], what: str) -> float:
    """A change is text, since a number in JSON cannot keep a plus sign."""
    if not isinstance(given, str):
        return within(given, limits, what)
    if not _CHANGE.fullmatch(given):
        raise ControlError(f'{what} is a number, or a change with its sign, such as "+5" or "-5"')
    after = round(before + float(given.removesuffix("%")), 9)
    return within(after, limits, f"{what} is {before:g} and would be {after:g}, but it")


@cache
def _declaration(command: Callable[..., Any]) -> tuple[dict[str, inspect.Parameter], Json]:
    return dict(inspect.signature(command).parameters), typing.get_type_hints(command)


def _fits(value: object, hint: Any) -> bool:
    if isinstance(hint, types.UnionType):
        return any(_fits(value, option) for option in typing.get_args(hint))
    if typing.get_origin(hint) is list:
        return isinstance(value, list) and all(_fits(v, typing.get_args(hint)[0]) for v in value)
    if hint is float:
        return type(value) is int or (type(value) is float and math.isfinite(value))
    return type(value) is hint


def _describe(hint: Any) -> str:
    if isinstance(hint, types.UnionType):
        return " or ".join(map(_describe, typing.get_args(hint)))
    if typing.get_origin(hint) is list:
        return f"a list in which each is {_describe(typing.get_args(hint)[0])}"
    return _WORDS.get(hint, "null")

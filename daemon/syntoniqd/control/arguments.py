"""Checking a request's arguments against its row of the command table."""

from __future__ import annotations

import math
import re
import types
import typing
from typing import Any

from syntoniqd.client import ControlError, Json
from syntoniqd.commands.declaration import REQUIRED, Command

_WORDS = {str: "text", bool: "true or false", int: "a whole number", float: "a number"}
_CHANGE = re.compile(r"[-+](\d+\.?\d*|\.\d+)(e[-+]?\d+)?%?")


def checked(command: Command, given: Json) -> Json:
    """All of a command's arguments, with the defaults filled in. Raises `ControlError`."""
    name, declared = command.name, {a.name: a for a in command.arguments if a.sent}
    for key, value in given.items():
        if key not in declared:
            takes = ", ".join(declared) or "no arguments"
            raise ControlError(f"'{name}' has no argument '{key[:50]}'; it takes {takes}")
        if not _fits(value, declared[key].type):
            raise ControlError(f"'{key}' of '{name}' must be {_describe(declared[key].type)}")
        if (limits := declared[key].limits) and isinstance(value, int | float):
            within(value, limits, f"the {name if key == 'percent' else key.replace('_', '-')}")
    for key, argument in declared.items():
        if key not in given and argument.default is REQUIRED:
            raise ControlError(f"'{name}' needs '{key}', which is {_describe(argument.type)}")
    values = {key: given.get(key, argument.default) for key, argument in declared.items()}
    if command.one_of and sum(values[key] != declared[key].default for key in command.one_of) != 1:
        first, *others = command.one_of
        instead = " or ".join(f"'{other}'" for other in others)
        kind = _describe(declared[first].type)
        raise ControlError(f"'{name}' needs '{first}', which is {kind}, or else {instead}")
    return values


def within(value: float, limits: tuple[int, int], what: str) -> float:
    if not limits[0] <= value <= limits[1]:
        raise ControlError(f"{what} must be from {limits[0]} to {limits[1]}")
    return value


def percentage(given: float | str, before: float, limits: tuple[int, int], what: str) -> float:
    """The percentage that a number sets, or that a change such as "+5" leads to."""
    if not isinstance(given, str):
        return given
    if not _CHANGE.fullmatch(given):
        raise ControlError(f'{what} is a number, or a change with its sign, such as "+5" or "-5"')
    after = round(before + float(given.removesuffix("%")), 9)
    return within(after, limits, f"{what} is {before:g} and would be {after:g}, but it")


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

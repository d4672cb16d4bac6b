"""What a setting's text means.

The setting's own type decides, never YAML's guess. So `output: null` is the silent output,
and `loop: 1.10` names the mark "1.10".
"""

from __future__ import annotations

import os
import re
from dataclasses import Field, fields
from pathlib import Path
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from syntoniq.instruments.catalog import timbre_named
from syntoniq.text.diagnostics import LiteralError, did_you_mean
from syntoniqd.settings.schema import ExportSettings

_ON = {"true", "yes", "on"}
_OFF = {"false", "no", "off"}
_NOTHING = _OFF | {"null", "none", "~"}
_WHOLE = re.compile(r"[-+]?[0-9]{1,20}")
_PLACEHOLDER = re.compile(r"\{(?!name\})\w*\}")
_PERCENT = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+) ?%?")


class WrongValueError(Exception):
    """A setting has a wrong value. The message completes a sentence that starts with its key."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.hint = hint


def meaning(declared: Field[Any], text: str, *, quoted: bool, folder: Path) -> object:
    if not quoted and text.startswith(tuple("“”„‘’«")):
        raise WrongValueError("has curly quotes", 'use straight quotes ("), or none')
    if not text.isprintable():
        raise WrongValueError("holds a line break or a control character")
    if get_origin(declared.type) is Literal:
        return _choice(text, get_args(declared.type))
    if declared.type is bool:
        return _switch(text)
    if "range" in declared.metadata:
        return _number(declared, text)

    word = None if quoted else text.lower()
    optional = NoneType in get_args(declared.type) or get_origin(declared.type) is tuple
    if optional and (word in _NOTHING or not text):
        return None
    is_path = Path in get_args(declared.type)
    if word in _ON:
        if "on" in declared.metadata:
            return declared.metadata["on"]
        hint = f'if "{text}" really is its name, put it in quotes'
        raise WrongValueError(f"needs {'a file name' if is_path else 'a name'}", hint)
    if declared in fields(ExportSettings) and (unknown := _PLACEHOLDER.search(text)):
        raise WrongValueError(f"cannot fill in {unknown[0]}", "{name} is the score's name")
    if "instrument" in declared.metadata:
        return _instrument(text)
    return Path(os.path.abspath(folder / os.path.expanduser(text))) if is_path else text


def is_nothing(text: str) -> bool:
    return text.lower() in _NOTHING


def _choice(text: str, choices: tuple[str, ...]) -> str:
    if text in choices:
        return text
    hint = did_you_mean(text, choices)
    if text.lower() in _NOTHING:
        hint = "did you mean 'null', the silent output?" if "null" in choices else None
    listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
    raise WrongValueError(f"must be {listed}", hint or f"the default is '{choices[0]}'")


def _instrument(name: str) -> str | None:
    try:
        return None if name == "auto" else timbre_named(name).name
    except LiteralError as error:
        raise WrongValueError("names no instrument", error.hint) from None


def _switch(text: str) -> bool:
    if text.lower() not in _ON | _OFF:
        hint = did_you_mean(text, sorted(_ON | _OFF)) or "on, off, yes and no work too"
        raise WrongValueError("must be true or false", hint)
    return text.lower() in _ON


def _number(declared: Field[Any], text: str) -> float:
    low, high = declared.metadata["range"]
    whole = declared.type is not float
    if (_WHOLE if whole else _PERCENT).fullmatch(text):
        number = int(text) if whole else float(text.rstrip("%"))
        if low <= number <= high:
            return number
    hint = None if declared.default is None else f"the default is {declared.default}"
    if not whole and re.fullmatch("[0-9]+,[0-9]+", text):
        hint = "write a fraction with a point, and thousands with no separator"
    raise WrongValueError(f"must be a {'whole ' * whole}number from {low} to {high}", hint)

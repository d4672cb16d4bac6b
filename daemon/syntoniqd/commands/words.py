"""Parsing a typed command into a request, whether it comes from the shell or a pedal's setting."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from typing import Any

from syntoniqd.client import ControlError, Json
from syntoniqd.commands.declaration import REQUIRED, Argument, Command
from syntoniqd.commands.table import COMMANDS


class UsageError(Exception):
    """The typed words are not valid for their command. The message says what is wrong."""


def read_words(command: Command, words: Sequence[str]) -> Json:
    """Parse a command's typed words into its arguments. Raises `UsageError`."""
    plain: list[str] = []
    pairs = list(_read_flags(command, iter(words), plain))
    placed = dict(_read_plain(command, plain))
    given = dict(pairs) | placed
    for argument in command.arguments:
        names = command.one_of if argument.name in command.one_of else (argument.name,)
        flags = {(name, str(value)) for name, value in pairs if name in names}
        count = sum(name in placed for name in names) + len(flags) * (
            len(names) > 1 or not argument.flag
        )
        if count > 1 or (not count and (len(names) > 1 or argument.default is REQUIRED)):
            raise UsageError(f"give {_ways(command, names)}")
    # These flags end something, so an argument that would shape it must be a slip.
    ending = next((s for s in command.switches if s.flag == "--off" and s.flag in words), None)
    if ending and (shaping := given.keys() & {"count_in", "speed_up", "address"}):
        raise UsageError(f"give either {_ways(command, tuple(shaping)[:1])} or --off")
    return given


def read_pedal_command(text: str) -> tuple[str, Json]:
    """Parse a command from the `controls` setting into its name and arguments.

    Raises `ControlError`.
    """
    import shlex

    allowed = [name for name, command in COMMANDS.items() if "pedal" in command.senders]
    try:
        words = shlex.split(text)
        name, *rest = (words[1:] if words[:1] == ["syntoniqd"] else words) or [""]
        if name not in allowed:
            raise ControlError(f"'{text}' is none of these commands: {', '.join(allowed)}")
        return name, read_words(COMMANDS[name], rest)
    except ValueError as error:
        raise ControlError(f"'{text}' cannot be read: {str(error).lower()}") from None
    except UsageError as error:
        raise ControlError(f"'{text}' is no command: {error}") from None


def _read_flags(
    command: Command, words: Iterator[str], plain: list[str]
) -> Iterator[tuple[str, Any]]:
    """The name and value that each flag gives. The other words are added to `plain`."""
    options = {argument.flag: argument for argument in command.arguments if argument.flag}
    switches = {switch.flag: switch for switch in command.switches}
    takes_any = any(argument.placeholder == "COMMAND" for argument in command.arguments)
    for word in words:
        flag, equals, value = word.partition("=")
        if word == "--":
            plain += words
        elif takes_any or not (word.startswith("-") and word.lstrip("-")[:1].isalpha()):
            plain.append(word)  # which may be a negative amount
        elif flag in options and options[flag].placeholder:
            if (text := value if equals else next(words, None)) is None:
                raise UsageError(f"{flag} needs a value, as in {options[flag].usage}")
            yield options[flag].name, _value(options[flag], text)
        elif word in options:
            yield options[word].name, True
        elif word in switches:
            yield switches[word].name, switches[word].value
        else:
            known = ", ".join([*options, *switches])
            raise UsageError(f"there is no option {word}{f'; it takes {known}' if known else ''}")


def _read_plain(command: Command, words: list[str]) -> Iterator[tuple[str, Any]]:
    """Match the words that are not flags to the command's arguments, and yield names and values.

    An optional argument gets a word only if enough words remain for the required arguments.
    """
    arguments = [a for a in command.arguments if a.placeholder and not a.flag]
    spare = len(words) - sum(not argument.usage.startswith("[") for argument in arguments)
    for argument in arguments:
        is_optional = argument.usage.startswith("[")
        if words and argument.usage.endswith("..."):
            yield argument.name, words
            return
        if words and (spare > 0 or not is_optional):
            yield argument.name, _value(argument, words[0])
            words, spare = words[1:], spare - is_optional
    if words:
        raise UsageError(f"'{words[0]}' is one word too many")


def _value(argument: Argument, word: str) -> Any:
    if argument.type == float | str:
        number = _number(word)
        return f"{number:+}" if word.lstrip().startswith(("+", "-")) else number
    if argument.type == list[float] | None:
        if word.count(":") != 2:
            raise UsageError(f"{argument.flag} takes three numbers, as in 60:100:5")
        return [_number(each) for each in word.split(":")]
    if argument.type is bool:
        if word not in ("on", "off"):
            raise UsageError(f"'{word}' is neither on nor off")
        return word == "on"
    if argument.limits:
        (least, most), number, whole = argument.limits, _number(word), argument.type != float | None
        if not least <= number <= most or (whole and number % 1):
            raise UsageError(f"'{word}' is not a {'whole ' * whole}number from {least} to {most}")
        return int(number) if whole else number
    takes_scala = argument.placeholder in ("SCALE", "LAYOUT")
    is_scala = takes_scala and word.lower().endswith((".scl", ".ascl"))
    if (is_scala or argument.placeholder == "FILE") and os.path.exists(word):
        # The daemon looks in the project for what is not found here. A link keeps its own name.
        folder, name = os.path.split(word.rstrip("/"))
        return os.path.join(os.path.realpath(folder), name)
    return word


def _number(word: str) -> float:
    try:
        if math.isfinite(number := float(word.removesuffix("%"))):
            return number
    except ValueError:
        pass
    raise UsageError(f"{word!r} is not a number")


def _ways(command: Command, names: tuple[str, ...]) -> str:
    """All the ways to give these arguments, as in "either MARK, --next or --previous"."""
    ways = [a.flag or a.placeholder for a in command.arguments if a.name in names and a.usage]
    *others, last = map(str, [*ways, *(s.flag for s in command.switches if s.name in names)])
    return f"either {', '.join(others)} or {last}" if others else last

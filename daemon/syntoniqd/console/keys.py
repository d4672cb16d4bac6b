"""The terminal's single keys, as the command table declares them."""

from __future__ import annotations

import re

from syntoniqd.commands.table import COMMANDS

KEYS = {key.key: (name, key) for name, command in COMMANDS.items() for key in command.keys}

_KEY = re.compile(r"\x1b[\[O][0-9;]*.|.", re.S)


def keys_in(typed: str) -> list[str]:
    arrows = {"C": "→", "D": "←"}
    return [arrows.get(key[-1], "") if len(key) > 1 else key for key in _KEY.findall(typed)]


def help_line() -> str:
    by_help: dict[str, list[str]] = {}
    for _, key in KEYS.values():
        by_help.setdefault(key.help, []).append(key.key.replace(" ", "space"))
    listed = (
        f"{'/'.join(keys) if len(keys) < 3 else f'{keys[0]}-{keys[-1]}'} {help}"
        for help, keys in by_help.items()
    )
    return f"keys: {' · '.join(listed)}"

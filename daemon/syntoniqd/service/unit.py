"""The systemd user unit, filled in for one folder and this installation."""

from __future__ import annotations

import os
import re
import sys
from pathlib import Path

from syntoniq.text.source import UnreadableError, read_bytes

NAME = "syntoniqd.service"

_MODEL = Path(__file__).with_name(NAME)
"""The path of the systemd unit file that serves as a template.

In a checkout it is a link into systemd/, and in a wheel it is a copy.
"""
_SIGNATURE = b"# A user unit of syntoniqd."


def unit_path() -> Path:
    chosen = os.environ.get("XDG_CONFIG_HOME", "")
    config = Path(chosen) if os.path.isabs(chosen) else Path.home() / ".config"
    return config / "systemd" / "user" / NAME


def is_ours(path: Path) -> bool:
    try:
        return read_bytes(path).startswith(_SIGNATURE)
    except UnreadableError:
        return False


def unit_text(project: Path) -> str:
    command = [*_program(), "watch", str(project), "--paused"]
    if not command[0].isprintable() or re.search(r"""["'\\$]""", command[0]):
        # systemd allows these in an argument, but not in the name of the program.
        command.insert(0, "/usr/bin/env")
    line = "ExecStart=" + " ".join(map(_quoted, command))
    return re.sub("(?m)^ExecStart=.*", lambda _: line, _MODEL.read_text(encoding="utf-8"))


def _program() -> list[str]:
    running = Path(sys.argv[0]).absolute()
    if running.name == "syntoniqd" and os.access(running, os.X_OK):
        return [str(running)]
    return [sys.executable, "-P", "-m", "syntoniqd"]


def _quoted(word: str) -> str:
    """Quote a word as systemd.syntax(7) says, with no specifier or variable left to expand."""
    if re.fullmatch(r"[A-Za-z0-9_./-]+", word):
        return word
    special = {"\\": "\\\\", '"': '\\"', "%": "%%", "$": "$$"}
    escaped = (
        special.get(c, c) if c.isprintable() else "".join(f"\\x{b:02x}" for b in os.fsencode(c))
        for c in word
    )
    return f'"{"".join(escaped)}"'

"""Single keys for the common commands."""

from __future__ import annotations

import re

from syntoniqd.client import Json
from syntoniqd.settings.schema import TEMPO_PERCENT
from syntoniqd.transport.piece import Piece

HELP = (
    "keys: space play/pause · s stop · ←/→ mark · l loop this section · a loop all · "
    "+/- tempo · = written tempo · c click · 1-9 mute a part · 0 unmute · ! panic · q quit"
)

_KEY = re.compile(r"\x1b[\[O][0-9;]*.|.", re.S)
_TEMPO_STEP = 5
_FIXED: dict[str, tuple[str, Json]] = {
    "s": ("stop", {}),
    "a": ("loop", {"range": ".."}),
    "=": ("tempo", {"percent": 100}),
    "0": ("unmute", {}),
    "!": ("panic", {}),
    "q": ("quit", {}),
}


def keys_in(typed: str) -> list[str]:
    arrows = {"C": "→", "D": "←"}
    return [arrows.get(key[-1], "") if len(key) > 1 else key for key in _KEY.findall(typed)]


def command_for(key: str, status: Json, piece: Piece | None) -> tuple[str, Json] | None:
    if key == " ":
        return "pause" if status["state"] == "playing" else "play", {}
    if key in ("+", "-"):
        percent = status["tempo_percent"] + (_TEMPO_STEP if key == "+" else -_TEMPO_STEP)
        return "tempo", {"percent": min(max(percent, _TEMPO_STEP), TEMPO_PERCENT[1])}
    if key == "c":
        return "click", {"on": not status["click"]}
    if re.fullmatch("[1-9]", key) and int(key) <= len(status["parts"]):
        part = status["parts"][int(key) - 1]
        return "unmute" if part in status["muted"] else "mute", {"parts": [part]}
    marks = [mark for mark in piece.marks if mark.position < piece.end] if piece else []
    labels = list(dict.fromkeys(mark.label for mark in marks))
    here = status["pending"]["goto"] or status["mark"]
    if key == "l" and labels:
        return "loop", {"range": here or f"..{labels[0]}"}
    if key in ("←", "→") and labels:
        index = labels.index(here) if here in labels else -1
        index = max(index - 1, 0) if key == "←" else (index + 1) % len(labels)
        return "goto", {"mark": labels[index]}
    return _FIXED.get(key)

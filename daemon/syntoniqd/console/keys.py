"""Single keys for the common commands."""

from __future__ import annotations

import re

from syntoniqd.client import Json
from syntoniqd.settings.schema import TEMPO_PERCENT

HELP = (
    "keys: space play/pause · s stop · ←/→ mark · l loop this section · a loop all · "
    "p pitches · o hold · n count in · +/- tempo · = written tempo · </> transpose · "
    "t written pitch · c click · 1-9 mute a part · 0 unmute · f feature a part · "
    "[/] its level · ! panic · q quit"
)

_KEY = re.compile(r"\x1b[\[O][0-9;]*.|.", re.S)
_TEMPO_STEP, _LEVEL_STEP, _CENTS_STEP, _COUNT_IN = 5, 10, 100, 4
_FIXED: dict[str, tuple[str, Json]] = {
    " ": ("play", {"toggle": True}),
    "s": ("stop", {}),
    "←": ("goto", {"previous": True}),
    "→": ("goto", {"next": True}),
    "l": ("loop", {"here": True}),
    "p": ("pitches", {}),
    "o": ("hold", {}),
    "n": ("play", {"count_in": _COUNT_IN}),
    "t": ("transpose", {"interval": "1"}),
    "a": ("loop", {"range": ".."}),
    "=": ("tempo", {"percent": 100}),
    "0": ("unmute", {}),
    "!": ("panic", {}),
    "q": ("quit", {}),
}


def keys_in(typed: str) -> list[str]:
    arrows = {"C": "→", "D": "←"}
    return [arrows.get(key[-1], "") if len(key) > 1 else key for key in _KEY.findall(typed)]


def command_for(key: str, status: Json) -> tuple[str, Json] | None:
    if key in ("+", "-"):
        percent = status["tempo_percent"] + (_TEMPO_STEP if key == "+" else -_TEMPO_STEP)
        return "tempo", {"percent": min(max(percent, _TEMPO_STEP), TEMPO_PERCENT[1])}
    if key == "c":
        return "click", {"on": not status["click"]}
    if re.fullmatch("[1-9]", key) and int(key) <= len(status["parts"]):
        part = status["parts"][int(key) - 1]
        return "unmute" if part in status["muted"] else "mute", {"parts": [part]}
    if key in ("<", ">"):
        cents = status["transpose_cents"] + (_CENTS_STEP if key == ">" else -_CENTS_STEP)
        return "transpose", {"interval": f"{round(cents, 3):g}c"}
    parts, featured = status["parts"], [p for p in status["parts"] if p in status["featured"]]
    if key == "f":
        after = parts.index(featured[-1]) + 1 if featured else 0
        return "feature", {"parts": parts[after : after + 1]}
    if key in ("[", "]") and parts:
        change = f"{_LEVEL_STEP if key == ']' else -_LEVEL_STEP:+}"
        return "level", {"part": (featured or parts)[0], "percent": change}
    return _FIXED.get(key)

"""What a project was playing, kept outside the project for the next start.

docs/service.md gives the format. Every later release has to read formats 1 and 2.
"""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from types import NoneType
from typing import Any

import platformdirs

from syntoniq.score.practice import read_transposition
from syntoniq.text.source import Source, UnreadableError
from syntoniqd.files.finished_saves import is_file_name
from syntoniqd.files.writing import ANYTHING, write_file
from syntoniqd.settings.schema import TEMPO_PERCENT, VOLUME_PERCENT

_FORMAT = 2
_NEW_IN_FORMAT_2: dict[str, Any] = {"levels": {}, "featured": [], "transpose": None}


@dataclass(frozen=True)
class SavedState:
    score: Path | None
    pinned: bool
    loop: str | None
    """None plays once."""
    tempo_percent: float
    muted: tuple[str, ...]
    soloed: tuple[str, ...]
    levels: dict[str, float] = field(default_factory=dict)
    featured: tuple[str, ...] = ()
    transpose: str | None = None


class _DamagedError(Exception):
    pass


def state_name(real_folder: Path) -> str:
    return hashlib.sha256(os.fsencode(real_folder)).hexdigest()[:16]


def state_path(project: Path) -> Path:
    name = state_name(Path(os.path.realpath(project)))
    return platformdirs.user_state_path("syntoniqd") / f"{name}.json"


def load_state(project: Path, warn: Callable[[str], None]) -> SavedState | None:
    path = state_path(project)
    if not os.path.lexists(path):
        return None
    try:
        saved = _read(path)
        if saved["version"] <= _FORMAT:
            state = _understood(saved | _NEW_IN_FORMAT_2 if saved["version"] == 1 else saved)
            former = str(saved.get("project"))  # which differs if the folder has moved
            if state.score and state.score.is_relative_to(former):
                return replace(state, score=project / state.score.relative_to(former))
            return state
        warn(
            f"{path} was written by a newer syntoniqd and is left as it is, so the score, "
            "loop, tempo and mutes are neither restored nor kept"
        )
    except _DamagedError as damage:
        warn(f"the saved state {path} is damaged ({damage}); {_set_aside(path)}")
    return None


def save_state(project: Path, state: SavedState) -> None:
    """May raise OSError. A file of a newer format stays as it is."""
    path = state_path(project)
    with contextlib.suppress(_DamagedError):
        if _read(path)["version"] > _FORMAT:
            return
    saved = {"version": _FORMAT, "project": os.path.realpath(project), **asdict(state)}
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_file(path, f"{json.dumps(saved, indent=2, default=str)}\n".encode(), replaces=ANYTHING)


def _read(path: Path) -> dict[str, Any]:
    try:
        saved = json.loads(Source.read(path).text)
    except UnreadableError as error:
        raise _DamagedError(error) from None
    except (ValueError, RecursionError):
        raise _DamagedError("it is not JSON") from None
    if not isinstance(saved, dict) or type(saved.get("version")) is not int or saved["version"] < 1:
        raise _DamagedError("it has no format version")
    return saved


def _understood(saved: dict[str, Any]) -> SavedState:
    def take(key: str, *types: type, sound: Callable[[Any], bool] = lambda value: True) -> Any:
        if key not in saved or type(saved[key]) not in types or not sound(saved[key]):
            raise _DamagedError(f"'{key}' is missing or wrong")
        return saved[key]

    def parts(key: str) -> tuple[str, ...]:
        return tuple(take(key, list, sound=lambda names: all(type(n) is str for n in names)))

    slowest, fastest = TEMPO_PERCENT
    score = take("score", str, NoneType, sound=lambda name: name is None or is_file_name(name))
    return SavedState(
        score=Path(score) if score else None,
        pinned=take("pinned", bool),
        loop=take("loop", str, NoneType),
        tempo_percent=take("tempo_percent", int, float, sound=lambda n: slowest <= n <= fastest),
        muted=parts("muted"),
        soloed=parts("soloed"),
        levels=take("levels", dict, sound=lambda levels: all(map(_is_level, levels.values()))),
        featured=parts("featured"),
        transpose=take("transpose", str, NoneType, sound=_is_transposition),
    )


def _is_level(percent: object) -> bool:
    return isinstance(percent, int | float) and VOLUME_PERCENT[0] <= percent <= VOLUME_PERCENT[1]


def _is_transposition(text: str | None) -> bool:
    try:
        return text is None or bool(read_transposition(text))
    except ValueError:
        return False


def _set_aside(path: Path) -> str:
    names = (path.with_suffix(f".damaged-{number}") for number in itertools.count(1))
    aside = next(name for name in names if not os.path.lexists(name))
    try:
        path.rename(aside)
    except OSError as error:
        return f"it could not be set aside: {error.strerror}"
    return f"it is set aside as {aside.name}"

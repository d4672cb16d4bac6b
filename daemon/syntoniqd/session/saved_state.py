"""What a project was playing, kept outside the project for the next start.

docs/service.md gives the format. Every later release has to read formats 1 to 3.
"""

from __future__ import annotations

import hashlib
import itertools
import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from types import NoneType
from typing import Any, NamedTuple

import platformdirs

from syntoniq.text import limits
from syntoniq.text.source import Source, UnreadableError
from syntoniqd.client import Json
from syntoniqd.commands.table import TEMPO_PERCENT, VOLUME_PERCENT
from syntoniqd.files.finished_saves import is_file_name
from syntoniqd.files.writing import ANYTHING, write_file
from syntoniqd.log import ignoring
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.mix import Mix
from syntoniqd.transport.rehearsal import Rehearsal

_FORMAT = 3
_IN_FORMAT_1 = ("loop", "tempo_percent", "muted", "soloed")
_IN_FORMAT_2 = (*_IN_FORMAT_1, "levels", "featured", "transpose")
_MOST_REHEARSALS = 1000


class SavedState(NamedTuple):
    score: Path | None
    pinned: bool
    rehearsals: dict[Path | None, Rehearsal]
    beat: float = 0
    """How far `score` has got, if it is endless."""


class _DamagedError(Exception):
    pass


def state_name(real_folder: Path) -> str:
    return hashlib.sha256(os.fsencode(real_folder)).hexdigest()[:16]


def state_path(project: Path) -> Path:
    name = state_name(Path(os.path.realpath(project)))
    return platformdirs.user_state_path("syntoniqd") / f"{name}.json"


def load_state(project: Path, usual: Rehearsal, warn: Callable[[str], None]) -> SavedState | None:
    """The saved state, if there is one. `usual` fills in what a rehearsal leaves out."""
    path = state_path(project)
    if not os.path.lexists(path):
        return None
    try:
        saved = _read(path)
        if saved["version"] <= _FORMAT:
            return _understood(saved, project, usual)
        warn(
            f"{path} was written by a newer syntoniqd and is left as it is, so the score, "
            "loop, tempo and mutes are neither restored nor kept"
        )
    except _DamagedError as damage:
        warn(f"the saved state {path} is damaged ({damage}); {_set_aside(path)}")
    return None


def save_state(project: Path, state: SavedState, usual: Rehearsal) -> None:
    """Write the saved state, unless the file has a newer format. May raise OSError."""
    path = state_path(project)
    with ignoring(_DamagedError):
        if path.exists() and _read(path)["version"] > _FORMAT:
            return
    plain = _as_json(usual)
    own = {
        str(score): {key: value for key, value in _as_json(each).items() if value != plain[key]}
        for score, each in list(state.rehearsals.items())[-_MOST_REHEARSALS:]
        if score
    }
    saved = {"version": _FORMAT, "project": os.path.realpath(project), **state._asdict()}
    saved["rehearsals"] = {score: values for score, values in own.items() if values}
    if not state.beat:
        del saved["beat"]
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


def _as_json(rehearsal: Rehearsal) -> Json:
    loop, mix = rehearsal.loop, rehearsal.mix
    return {
        "loop": loop and loop.text,
        "tempo_percent": rehearsal.tempo_percent,
        "click": rehearsal.click,
        "muted": sorted(mix.muted),
        "soloed": sorted(mix.soloed),
        "levels": dict(mix.levels),
        "featured": sorted(mix.featured),
        "transpose": rehearsal.transpose,
        "temper": rehearsal.temper,
    }


def _understood(saved: Json, project: Path, usual: Rehearsal) -> SavedState:
    def path_of(name: str | None) -> Path | None:
        if name and not is_file_name(name):
            raise _DamagedError("no file can have the name of its score")
        former = str(saved.get("project"))  # which differs if the folder has moved
        if name and Path(name).is_relative_to(former):
            return project / Path(name).relative_to(former)
        return Path(name) if name else None

    score = _take(saved, "score", str, NoneType)
    if saved["version"] < 3:
        keys = _IN_FORMAT_1 if saved["version"] == 1 else _IN_FORMAT_2
        listed = {score: {key: saved.get(key, ...) for key in keys}}
    else:
        listed = _take(
            saved, "rehearsals", dict, sound=lambda found: _all_are(dict, found.values())
        )
    rehearsals = {path_of(name): _rehearsal(_as_json(usual) | own) for name, own in listed.items()}
    beat = _take({"beat": 0} | saved, "beat", int, float, sound=lambda n: 0 <= n < limits.LITERAL)
    return SavedState(path_of(score), _take(saved, "pinned", bool), rehearsals, beat)


def _rehearsal(saved: Json) -> Rehearsal:
    muted, soloed, featured = (
        frozenset(_take(saved, key, list, sound=lambda names: _all_are(str, names)))
        for key in ("muted", "soloed", "featured")
    )
    levels = _take(saved, "levels", dict, sound=lambda found: all(map(_is_level, found.values())))
    loop, (slowest, fastest) = _take(saved, "loop", str, NoneType), TEMPO_PERCENT
    rehearsal = Rehearsal(
        None if loop is None else Loop(loop),
        _take(saved, "tempo_percent", int, float, sound=lambda n: slowest <= n <= fastest),
        _take(saved, "click", bool),
        Mix(muted, soloed, tuple(levels.items()), featured),
        temper=_take(saved, "temper", str, NoneType),
    )
    try:
        return rehearsal.transposed(_take(saved, "transpose", str, NoneType) or "1")
    except ValueError:
        raise _DamagedError("'transpose' is no interval") from None


def _take(saved: Json, key: str, *types: type, sound: Callable[[Any], bool] | None = None) -> Any:
    if key not in saved or type(saved[key]) not in types or (sound and not sound(saved[key])):
        raise _DamagedError(f"'{key}' is missing or wrong")
    return saved[key]


def _all_are(kind: type, values: Iterable[object]) -> bool:
    return all(type(value) is kind for value in values)


def _is_level(percent: object) -> bool:
    return isinstance(percent, int | float) and VOLUME_PERCENT[0] <= percent <= VOLUME_PERCENT[1]


def _set_aside(path: Path) -> str:
    names = (path.with_suffix(f".damaged-{number}") for number in itertools.count(1))
    aside = next(name for name in names if not os.path.lexists(name))
    try:
        path.rename(aside)
    except OSError as error:
        return f"it could not be set aside: {error.strerror}"
    return f"it is set aside as {aside.name}"

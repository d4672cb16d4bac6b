"""Loading settings. Flags override the project's file, which overrides the user's file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import platformdirs

from syntoniq.text.diagnostics import Diagnostic, Report
from syntoniq.text.source import Source, UnreadableError
from syntoniqd.settings.reading import read_values
from syntoniqd.settings.schema import Settings, each_setting

PROJECT_FILE = "syntoniqd.yaml"


def user_file() -> Path:
    """The path of the user's own settings file, which applies to every project."""
    return platformdirs.user_config_path("syntoniqd") / "config.yaml"


def project_around(folder: Path) -> Path | None:
    """The nearest folder, from this one upwards, that has a project's settings."""
    folders = (folder.absolute(), *folder.absolute().parents)
    return next((each for each in folders if os.path.exists(each / PROJECT_FILE)), None)


def settings_files(project: Path, chosen: Path | None) -> list[Path]:
    """The settings files to read, in order, so that each overrides those before it.

    They are the user's file, the project's file and `chosen`. Raises FileNotFoundError if `chosen`
    does not exist. The other two may be missing.
    """
    files = [user_file(), project / PROJECT_FILE]
    if chosen:
        if not os.path.exists(chosen):
            raise FileNotFoundError(f"there is no settings file {chosen}")
        files.append(chosen)
    strongest_first = dict.fromkeys(file.absolute() for file in reversed(files))
    return list(reversed(strongest_first))


def load_settings(
    files: list[Path], flags: Mapping[str, object]
) -> tuple[Settings | None, list[Diagnostic]]:
    """Read the settings, or None if a file has an error. `flags` override them, by dotted key."""
    values: dict[str, object] = {}
    origins: dict[str, Path] = {}
    diagnostics: list[Diagnostic] = []
    for path in files:
        if not os.path.lexists(path):
            diagnostics += _misnamed(path)
            continue
        try:
            report = Report(Source.read(path))
        except UnreadableError as error:
            diagnostics.append(Diagnostic.of_file(path, "setting", str(error)))
            continue
        values |= (given := read_values(report))
        origins |= dict.fromkeys(given, path)
        diagnostics += report.diagnostics
    if any(diagnostic.severity == "error" for diagnostic in diagnostics):
        return None, diagnostics
    return with_values(Settings(origins=origins), {**values, **flags}), diagnostics


def with_values(settings: Settings, values: Mapping[str, object]) -> Settings:
    """A copy of the settings with these values changed. `values` has dotted keys."""
    for key, value in values.items():
        settings = _with(settings, key, value)
    return settings


def changed_keys(old: Settings, new: Settings) -> set[str]:
    before = {key: value for key, _, value in each_setting(old)}
    return {key for key, _, value in each_setting(new) if value != before[key]}


def _with(settings: Any, key: str, value: object) -> Any:
    name, _, rest = key.partition(".")
    inner = _with(getattr(settings, name), rest, value) if rest else value
    return replace(settings, **{name: inner})


def _misnamed(wanted: Path) -> list[Diagnostic]:
    path = wanted.with_suffix(".yml")
    if not os.path.exists(path):
        return []
    found = Diagnostic.of_file(path, "setting", "this file is not read", f"name it {wanted.name}")
    return [replace(found, severity="warning")]

"""Finding the files that nearby scores and the settings use, so `generate` never overwrites one."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from syntoniq.csound.template import TemplateError, read_template
from syntoniq.notations import files_named, find_scores
from syntoniq.text.files import is_named_as_score, is_same_file
from syntoniq.text.source import Source, UnreadableError
from syntoniqd.log import ignoring
from syntoniqd.settings.load import load_settings, project_around, settings_files
from syntoniqd.watching.includers import scores_around


def read_by_others(score: Path, outputs: Iterable[Path]) -> dict[Path, str]:
    """The files that other scores and the settings use, each with a description for messages.

    The result is empty if none of the `outputs` exists yet.
    """
    if not (folders := {path.absolute().parent for path in outputs if os.path.isfile(path)}):
        return {}
    found: dict[Path, str] = {}
    others: set[Path] = set()
    with_own_files = cache(_with_own_files)
    for folder in folders | {score.absolute().parent}:
        project = project_around(folder)
        others.update(scores_around(folder), find_scores(project) if project else ())
        files = settings_files(project or folder, None)
        found |= dict.fromkeys(files, "the settings")
        if settings := load_settings(files, {})[0]:
            for named in filter(None, (settings.keyboard.template, settings.soundfont)):
                found |= dict.fromkeys(with_own_files(named), "a file that the settings name")
    for other in sorted(others):
        with ignoring(UnreadableError):
            for named in () if is_same_file(other, score) else files_named(Source.read(other)):
                found |= dict.fromkeys(with_own_files(named), f"a file that {other.name} reads")
    return found


def _with_own_files(path: Path) -> list[Path]:
    """The file and, if it is a template, the files that it reads."""
    files = [path]
    if not is_named_as_score(path):
        with ignoring(TemplateError):
            read_template(path, files)
    return files

"""Finding the scores that include a file, which may be no whole score by itself."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from syntoniq.notations import files_included, is_score, is_syntoniq
from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.source import Source, UnreadableError
from syntoniqd.log import log_swallowed


class Includers:
    """Finds which scores include which files. It reads each file once, and misses later edits."""

    def __init__(self, read: Callable[[Path], Source] = Source.read) -> None:
        self._read = read
        self._real = cache(os.path.realpath)
        self._included = cache(self._scan)
        self._scores_around = cache(scores_around)

    def parts(self, files: list[Path]) -> set[Path]:
        """Return the files in `files` that are included by another file in `files`."""
        by_real: dict[str, list[Path]] = {}
        for file in files:
            for real in self._included(file):
                by_real.setdefault(real, []).append(file)
        return {
            file
            for file in (files if by_real else ())
            if any(self._holds(other, file) for other in by_real.get(self._real(file), ()))
        }

    def of(self, file: Path, likely: Iterable[Path] = ()) -> list[Path]:
        """The outermost scores that include a file, among `likely` or else in nearby folders."""
        try:
            self._read(file)
        except UnreadableError:
            return []  # that is its own fault, wherever it is included
        found = [other for other in likely if self._holds(other, file)]
        found = found or [s for s in self._scores_around(file.parent) if self._holds(s, file)]
        inner = self.parts(found)
        by_real: dict[str, Path] = {}
        for other in (other for other in found if other not in inner):
            by_real.setdefault(self._real(other), other)
        return list(by_real.values())

    def _holds(self, outer: Path, inner: Path) -> bool:
        """Whether the file `outer` includes the file `inner`.

        False if they include each other, since otherwise neither would show that error.
        """
        included = self._included(outer)
        return (
            bool(included)
            and self._real(inner) in included
            and self._real(outer) not in self._included(inner)
        )

    def _scan(self, file: Path) -> set[str]:
        try:
            return files_included(self._read(file), self._read) if is_syntoniq(file) else set()
        except UnreadableError:
            log_swallowed()
            return set()


def involving(file: Path, diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """The diagnostics that point into an included file."""
    real, real_of = os.path.realpath(file), cache(os.path.realpath)
    return [d for d in diagnostics if any(real_of(p.file) == real for p in (d.place, *d.related))]


def scores_around(folder: Path) -> list[Path]:
    """The scores in and near a folder. The whole tree is not searched, since it may be huge."""
    above = Path(os.path.normpath(folder / ".."))
    folders = [folder, above, Path(os.path.normpath(above / ".."))]
    folders += [sub for top in (folder, above) for sub in _entries(top) if os.path.isdir(sub)]
    return [file for each in dict.fromkeys(folders) for file in _entries(each) if is_score(file)]


def _entries(folder: Path) -> list[Path]:
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if not name.startswith(".")]
    except (OSError, ValueError):
        log_swallowed()
        return []

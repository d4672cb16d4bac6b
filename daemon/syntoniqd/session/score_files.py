"""One record for each score file of a project.

The records are consulted after every compile, so look-ups use indexes and never scan them all.
"""

from __future__ import annotations

import asyncio
import bisect
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from operator import attrgetter
from pathlib import Path
from typing import TypeVar

from syntoniqd.compiling.messages import CompileResult
from syntoniqd.files.finished_saves import Signature

_IN_ORDER = attrgetter("parts")
_Key = TypeVar("_Key")


class Reason(Flag):
    """Why a file is being compiled."""

    NONE = 0
    SURVEY = auto()
    """The file was there when the daemon started."""
    SAVE = auto()
    BURST = auto()
    """The file changed along with others, as in a checkout."""


@dataclass(eq=False)
class ScoreFile:
    path: Path
    result: CompileResult | None = None
    """The file's last compile, without the Version. None if it is deleted or not yet compiled."""
    real_path: str = ""
    digest: str | None = None
    """The hash of the file's last content.

    It is kept after a deletion, so that a file that returns unchanged does not count as saved.
    """
    reason: Reason = Reason.NONE
    signature: Signature = None
    """The file's inode, size and time of change when `reason` was last set."""
    askers: list[asyncio.Future[CompileResult]] = field(default_factory=list)
    """The `use` commands that are waiting for this file's compile."""


class ScoreFiles(dict[Path, ScoreFile]):
    """The project's `ScoreFile` records by path, with indexes that `set_result` keeps up to date.

    Looking up a new path makes a record for it.
    """

    def __init__(self) -> None:
        self.scores: list[Path] = []
        """The sorted paths of the files that have notes, or may have once errors are fixed."""
        self.with_diagnostics: dict[Path, CompileResult] = {}
        """The compile results that have errors or warnings, by path.

        A failing file that another score includes is left out.
        """
        self.layout_files: dict[str, bytes] = {}
        """The pickled `ScoreTunings` of each file that has no notes, by path.

        A change makes a new dictionary, and never alters the old one.
        """
        self.readers: dict[Path, dict[Path, None]] = {}
        """The scores that depend on each file."""
        self._includers: dict[str, dict[Path, None]] = {}
        self._names: dict[str, dict[Path, None]] = {}
        """The project's paths for each file, keyed by its real path (with links resolved)."""
        self._had_text: dict[int, dict[Path, None]] = {}
        """The files that have ever held each text, keyed by the text's hash.

        Old texts are kept because a copy may have been made before the original's last save.
        """

    def __missing__(self, path: Path) -> ScoreFile:
        return self.setdefault(path, ScoreFile(path))

    def result_of(self, path: Path | None) -> CompileResult | None:
        return self[path].result if path is not None and path in self else None

    def set_result(self, file: ScoreFile, result: CompileResult | None) -> None:
        """Record a file's compile result, and update the indexes.

        A `result` of None means that the file is no longer part of the project.
        """
        path, before, file.result, file.reason = file.path, file.result, None, Reason.NONE
        if before:
            _unlink(self.readers, before.dependencies, path)
            _unlink(self._includers, before.included, path)
            _unlink(self._names, [file.real_path], path)
            self._list_again(path, before)
        if result:
            file.result = replace(result, version=None, files={})
            file.real_path = os.path.realpath(path)
            file.digest = file.digest if result.missing else result.digest
            _link(self.readers, result.dependencies, path)
            _link(self._includers, result.included, path)
            _link(self._names, [file.real_path], path)
            _link(self._had_text, [hash(result.text)] if result.text else [], path)
            self._list_again(path, result)
        if result and result.score_tunings is not None:
            self.layout_files = {**self.layout_files, str(path): result.score_tunings}
        elif str(path) in self.layout_files and (not result or result.version or result.missing):
            self.layout_files = {p: v for p, v in self.layout_files.items() if p != str(path)}

    def known_as(self, path: Path) -> Path:
        """The project's own path for the file at `path`, which may differ because of links."""
        names = self._names.get(os.path.realpath(path), {})
        return path if self.result_of(path) else next(iter(names), path)

    def original_of(self, result: CompileResult, likeliest: Path | None) -> Path | None:
        """The file that a compiled file is a copy of: another file that has had the same text.

        None if the text is new, or if the compiled file has had that text before.
        """
        files = self._had_text.get(hash(result.text), {})
        if result.path in files:
            return None
        return likeliest if likeliest in files else next(iter(files), None)

    def includers(self, path: Path) -> list[Path]:
        """The scores that include the file at `path`.

        Scores that this file includes in turn are left out, so that the cycle's error is shown.
        """
        if not self._includers:
            return []
        own = self.result_of(path)
        found = self._includers.get(self[path].real_path if own else os.path.realpath(path), ())
        return [other for other in found if not own or self[other].real_path not in own.included]

    def _list_again(self, changed: Path, result: CompileResult) -> None:
        for path in (changed, *(p for real in result.included for p in self._names.get(real, ()))):
            index = bisect.bisect_left(self.scores, path.parts, key=_IN_ORDER)
            if self.scores[index : index + 1] == [path]:
                del self.scores[index]
            self.with_diagnostics.pop(path, None)
            latest = self.result_of(path)
            if latest is None or (failed(latest) and self.includers(path)):
                continue
            if latest.score_tunings is None and not latest.missing:
                self.scores.insert(index, path)
            if latest.diagnostics:
                self.with_diagnostics[path] = latest


def _link(index: dict[_Key, dict[Path, None]], keys: Iterable[_Key], path: Path) -> None:
    for key in keys:
        index.setdefault(key, {})[path] = None


def _unlink(index: dict[_Key, dict[Path, None]], keys: Iterable[_Key], path: Path) -> None:
    for key in set(keys):
        del index[key][path]
        if not index[key]:
            del index[key]


def failed(result: CompileResult | None) -> bool:
    return result is not None and any(d.severity == "error" for d in result.diagnostics)

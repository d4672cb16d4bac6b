"""What each score last compiled to.

It is asked after every compile, so no answer may take a pass through all the scores.
"""

from __future__ import annotations

import bisect
import os
from collections.abc import Iterable, Iterator, MutableMapping
from operator import attrgetter
from pathlib import Path
from typing import TypeVar

from syntoniqd.compiling.messages import CompileResult

_IN_ORDER = attrgetter("parts")
_Key = TypeVar("_Key")


class Results(MutableMapping[Path, CompileResult]):
    def __init__(self) -> None:
        self._results: dict[Path, CompileResult] = {}
        self.scores: list[Path] = []
        """In order, those that have notes, or may have once they are mended."""
        self.with_diagnostics: dict[Path, CompileResult] = {}
        """Neither has an included file that fails by itself: its includers speak for it."""
        self.readers: dict[Path, dict[Path, None]] = {}
        """The scores that depend on each file."""
        self._includers: dict[str, dict[Path, None]] = {}
        self._names: dict[str, dict[Path, None]] = {}
        """These two are by real path."""
        self._real: dict[Path, str] = {}

    def __getitem__(self, path: Path) -> CompileResult:
        return self._results[path]

    def __iter__(self) -> Iterator[Path]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __setitem__(self, path: Path, result: CompileResult) -> None:
        self.pop(path, None)
        self._results[path], self._real[path] = result, os.path.realpath(path)
        _link(self.readers, result.dependencies, path)
        _link(self._includers, result.included, path)
        _link(self._names, [self._real[path]], path)
        self._list_again(path, result)

    def __delitem__(self, path: Path) -> None:
        result = self._results.pop(path)
        _unlink(self.readers, result.dependencies, path)
        _unlink(self._includers, result.included, path)
        _unlink(self._names, [self._real.pop(path)], path)
        self._list_again(path, result)

    def includers(self, path: Path) -> list[Path]:
        """Without those that it includes in turn, or no file of a cycle would show the error."""
        if not self._includers:
            return []
        own = self._results[path].included if path in self._results else frozenset()
        found = self._includers.get(self._real.get(path) or os.path.realpath(path), ())
        return [other for other in found if self._real[other] not in own]

    def _list_again(self, changed: Path, result: CompileResult) -> None:
        for path in (changed, *(p for real in result.included for p in self._names.get(real, ()))):
            index = bisect.bisect_left(self.scores, path.parts, key=_IN_ORDER)
            if self.scores[index : index + 1] == [path]:
                del self.scores[index]
            self.with_diagnostics.pop(path, None)
            latest = self._results.get(path)
            if latest is None or (failed(latest) and self.includers(path)):
                continue
            if _may_have_notes(latest):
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


def _may_have_notes(result: CompileResult) -> bool:
    return result.score_tunings is None and not result.missing

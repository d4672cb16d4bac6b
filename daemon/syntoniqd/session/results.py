"""What each score last compiled to.

It is asked after every compile, so no answer may take a pass through all the scores.
"""

from __future__ import annotations

import bisect
from collections.abc import Iterator, MutableMapping
from operator import attrgetter
from pathlib import Path

from syntoniqd.compiling.messages import CompileResult

_IN_ORDER = attrgetter("parts")


class Results(MutableMapping[Path, CompileResult]):
    def __init__(self) -> None:
        self._results: dict[Path, CompileResult] = {}
        self.scores: list[Path] = []
        """In order, those that have notes, or may have once they are mended."""
        self.with_diagnostics: dict[Path, CompileResult] = {}
        self.readers: dict[Path, dict[Path, None]] = {}
        """The scores that depend on each file."""

    def __getitem__(self, path: Path) -> CompileResult:
        return self._results[path]

    def __iter__(self) -> Iterator[Path]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __setitem__(self, path: Path, result: CompileResult) -> None:
        self.pop(path, None)
        self._results[path] = result
        if _may_have_notes(result):
            bisect.insort(self.scores, path, key=_IN_ORDER)
        if result.diagnostics:
            self.with_diagnostics[path] = result
        for file in result.dependencies:
            self.readers.setdefault(file, {})[path] = None

    def __delitem__(self, path: Path) -> None:
        result = self._results.pop(path)
        if _may_have_notes(result):
            del self.scores[bisect.bisect_left(self.scores, path.parts, key=_IN_ORDER)]
        self.with_diagnostics.pop(path, None)
        for file in set(result.dependencies):
            del self.readers[file][path]
            if not self.readers[file]:
                del self.readers[file]


def failed(result: CompileResult | None) -> bool:
    return result is not None and any(d.severity == "error" for d in result.diagnostics)


def _may_have_notes(result: CompileResult) -> bool:
    return result.score_tunings is None and not result.missing

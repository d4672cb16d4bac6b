"""Telling from its text that a saved score holds no new work."""

from __future__ import annotations

from pathlib import Path

from syntoniq.notations import formatted
from syntoniq.text.source import Source
from syntoniqd.compiling.messages import CompileResult
from syntoniqd.session.results import failed


class Texts:
    """Which files have had each text. Old ones count, since a copy may be older than a save."""

    def __init__(self) -> None:
        self._files: dict[int, dict[Path, None]] = {}

    def add(self, result: CompileResult) -> None:
        if result.text:
            self._files.setdefault(hash(result.text), {})[result.path] = None

    def original_of(self, result: CompileResult, likeliest: Path | None) -> Path | None:
        """None for a text that is new, or that the file itself has had before."""
        files = self._files.get(hash(result.text), {})
        if result.path in files:
            return None
        return likeliest if likeliest in files else next(iter(files), None)


def is_only_formatted(before: CompileResult, after: CompileResult) -> bool:
    """A space or a blank line that was typed, to have the score played, does not count."""
    if before.text == after.text or "".join(before.text.split()) != "".join(after.text.split()):
        return False
    source = Source.from_text(before.path, before.text)
    return not failed(before) and formatted(source) == after.text

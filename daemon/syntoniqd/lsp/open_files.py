"""Files as the editor has them, for scores that include one another."""

import os
from pathlib import Path

from syntoniq.text.source import Source
from syntoniqd.watching.includers import Includers


class OpenFiles:
    def __init__(self) -> None:
        self._sources: dict[str, Source] = {}
        """The open files by real path. The dict is replaced, never changed, as threads read it."""
        self._includers = Includers(self.read)

    def put(self, source: Source) -> None:
        self._sources = {**self._sources, os.path.realpath(source.path): source}

    def close(self, path: Path) -> None:
        real = os.path.realpath(path)
        self._sources = {other: s for other, s in self._sources.items() if other != real}

    def read(self, path: Path) -> Source:
        return self._sources.get(os.path.realpath(path)) or Source.read(path)

    def includers_of(self, path: Path) -> list[Path]:
        return self._includers.of(path, [source.path for source in self._sources.values()])

    def look_again(self) -> None:
        """Forget which files include which, since that may have changed."""
        self._includers = Includers(self.read)

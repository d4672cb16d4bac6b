"""Converts between offsets in a score's text and the editor's line and column positions."""

import re
from bisect import bisect_left
from dataclasses import dataclass
from pathlib import Path

from lsprotocol import types

from syntoniq.text.source import Source, Span

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


@dataclass(frozen=True)
class Buffer:
    """One version of a document's text. `encoding` is the unit agreed with the editor."""

    uri: str
    source: Source
    encoding: str

    @classmethod
    def of(cls, uri: str, path: Path, text: str, encoding: str) -> "Buffer":
        # Lines and columns must stay where the editor has them, even after a byte-order mark.
        text = re.sub(r"\r\n?", "\n", re.sub(r"\A\ufeff", " ", text))
        return cls(uri, Source(path, text), encoding)

    def units(self, text: str) -> int:
        if text.isascii():
            return len(text)
        codec, size = _CODECS[self.encoding]
        return len(text.encode(codec, "replace" if size == 1 else "surrogatepass")) // size

    def offset(self, position: types.Position) -> int:
        start = self.source.offset(position.line + 1)
        line = self.source.line(self.source.position(start)[0])
        columns = range(len(line))
        return start + bisect_left(columns, position.character, key=lambda c: self.units(line[:c]))

    def position(self, offset: int) -> types.Position:
        line, column = self.source.position(offset)
        return types.Position(line - 1, self.units(self.source.line(line)[: column - 1]))

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span.start), self.position(span.end))

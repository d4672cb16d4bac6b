"""A user's file as clean text, whatever editor saved it, and places in that text."""

from __future__ import annotations

import codecs
import re
import stat
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from syntoniq.text import limits

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")
_STRIDE = 256
"""The spacing, in characters, of the cached byte offsets that keep lookups in long lines fast."""
_snapshot: ContextVar[dict[Path, bytes] | None] = ContextVar("snapshot", default=None)


class Span(NamedTuple):
    """A range of characters in `Source.text`; `end` is exclusive.

    Offsets past the end of that text lie in included files.
    """

    start: int
    end: int


NOWHERE = Span(0, 1)
"""A placeholder location for something that is not in the text, such as the default tempo."""


class UnreadableError(Exception):
    """A file that cannot be read as text. The message names the cause."""


class Included(NamedTuple):
    """A file that the score includes.

    Its characters are numbered from the offset `start`, which is past the end of the score's own
    text. So an offset alone tells which file it is in.
    """

    start: int
    name: str
    """The included file's path from the score's folder."""
    source: Source


@dataclass(frozen=True)
class Source:
    """A file's text, with LF line ends and no byte-order mark, and how the file was saved."""

    path: Path
    text: str
    encoding: str = "utf-8"
    byte_order_mark: bytes = b""
    line_ends: tuple[str, ...] = ()
    """Each line's own ending; empty if they are all LF."""
    included: tuple[Included, ...] = ()

    @classmethod
    def read(cls, path: Path) -> Source:
        return cls.decode(path, read_bytes(path))

    @classmethod
    def decode(cls, path: Path, data: bytes) -> Source:
        mark, encoding = next(
            (known for known in _BYTE_ORDER_MARKS if data.startswith(known[0])),
            (b"", _encoding_without_mark(data)),
        )
        data = data[len(mark) :]
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding != "utf-8":
                cause = f"the file is not valid {encoding.upper()}: {error.reason}"
                raise UnreadableError(cause) from None
            # Latin-1 has the five bytes that Windows-1252 leaves out.
            encoding = "latin-1" if re.search(b"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
            text = data.decode(encoding)
        return cls.from_text(path, text, encoding, mark)

    @classmethod
    def from_text(cls, path: Path, text: str, encoding: str = "utf-8", mark: bytes = b"") -> Source:
        if text.startswith("\ufeff"):
            text, mark = text[1:], mark + "\ufeff".encode(encoding)
        if "\r" not in text:
            return cls(path, text, encoding, mark)
        return cls(path, _LINE_END.sub("\n", text), encoding, mark, (*_LINE_END.findall(text),))

    def encode(self, text: str) -> bytes:
        """Encodes `text` with this file's encoding, byte-order mark and line ends.

        If the number of lines is unchanged, a file with mixed LF and CRLF keeps each line's own
        end.
        """
        if self.line_ends:
            *lines, last = text.split("\n")
            # A lone CR could join the end of an empty line that follows it.
            same = len(lines) == len(self.line_ends) and "\r" not in self.line_ends
            ends = self.line_ends if same else self.line_ends[:1] * len(lines)
            text = "".join(map(str.__add__, lines, ends)) + last
        return self.byte_order_mark + text.encode(self.encoding)

    def encode_with(self, insertions: list[tuple[int, str]]) -> bytes:
        """The file's bytes with text inserted at some offsets. No existing byte is changed."""
        lines, ends = self.text.split("\n"), self.line_ends or ("\n",) * self.text.count("\n")
        whole, line_end = "".join(map(str.__add__, lines, (*ends, ""))), (*ends, "\n")[0]
        data = self.byte_order_mark + whole.encode(self.encoding)
        pieces, done = [], 0
        for offset, text in sorted(insertions, key=lambda insertion: insertion[0]):
            at, added = self.byte_offset(offset), text.replace("\n", line_end)
            pieces += [data[done:at], added.encode(self.encoding, "replace")]
            done = at
        return b"".join([*pieces, data[done:]])

    def including(self, file: Included) -> Source:
        return replace(self, included=(*self.included, file))

    def included_at(self, offset: int) -> Included | None:
        """The included file that an offset lies in, or None for this file's own text."""
        if not self.included:
            return None
        index = bisect_right(self.included, offset, key=lambda file: file.start)
        return self.included[index - 1] if index else None

    def locate(self, span: Span) -> tuple[Source, Span]:
        """The file that a span lies in, this one or an included one, and its offsets there."""
        if not (file := self.included_at(span.start)):
            return self, span
        return file.source, Span(span.start - file.start, span.end - file.start)

    def name_from(self, offset: int, written: str) -> str:
        """Makes a path that is written at `offset` relative to this file's folder.

        The path changes only if the offset lies in an included file.
        """
        file = self.included_at(offset)
        return str(Path(file.name).parent / written) if file else written

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both from 1."""
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def offset(self, line: int, column: int = 1) -> int:
        """The offset of a line and column, both from 1, kept within the text."""
        line = max(1, min(line, len(self._line_starts)))
        return self._line_starts[line - 1] + min(column - 1, len(self.line(line)))

    def line(self, number: int) -> str:
        # Kept, so that a thousand errors on one long line share its text.
        if number not in self._lines:
            starts = self._line_starts
            end = starts[number] - 1 if number < len(starts) else len(self.text)
            self._lines[number] = self.text[starts[number - 1] : end]
        return self._lines[number]

    def byte_offset(self, offset: int) -> int:
        """Converts a character offset in the text to a byte offset in the saved file."""
        if not self.line_ends:
            before = offset if self._one_byte_each else self._bytes_before(offset)
            return len(self.byte_order_mark) + before
        line, column = self.position(offset)
        if self._one_byte_each:
            return self._line_bytes[line - 1] + column - 1
        within = self._bytes_before(offset) - self._bytes_before(self._line_starts[line - 1])
        return self._line_bytes[line - 1] + within

    @cached_property
    def is_plain(self) -> bool:
        """Whether the file has no includes, and its character offsets equal its byte offsets."""
        return self._one_byte_each and not (self.byte_order_mark or self.line_ends or self.included)

    def _bytes_before(self, offset: int) -> int:
        stride = offset // _STRIDE
        return self._stride_bytes[stride] + self._size(self.text[stride * _STRIDE : offset])

    def _size(self, text: str) -> int:
        return len(text.encode(self.encoding, "replace"))

    @cached_property
    def _lines(self) -> dict[int, str]:
        return {}

    @cached_property
    def _stride_bytes(self) -> list[int]:
        starts = range(0, len(self.text), _STRIDE)
        return list(accumulate((self._size(self.text[s : s + _STRIDE]) for s in starts), initial=0))

    @cached_property
    def _one_byte_each(self) -> bool:
        return self._size(self.text) == len(self.text)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    @cached_property
    def _line_bytes(self) -> list[int]:
        lines = self.text.split("\n")[:-1]
        sizes = (self._size(line + end) for line, end in zip(lines, self.line_ends, strict=True))
        return list(accumulate(sizes, initial=len(self.byte_order_mark)))


@contextmanager
def snapshot(files: dict[Path, bytes]) -> Iterator[None]:
    """A context in which each file is read from disk at most once, with `files` as the cache."""
    token = _snapshot.set(files)
    try:
        yield
    finally:
        _snapshot.reset(token)


def read_bytes(path: Path) -> bytes:
    """A regular file's content, refused unread if it is past the size limit."""
    if (files := _snapshot.get()) is None:
        return _read_bytes(path)
    if path not in files:
        files[path] = _read_bytes(path)
    return files[path]


def _read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise UnreadableError("cannot read the file: it is not a regular file")
        if status.st_size > limits.FILE_BYTES:
            raise UnreadableError(f"the file is larger than {limits.FILE_BYTES >> 20} MB")
        return path.read_bytes()
    except OSError as error:
        raise UnreadableError(f"cannot read the file: {error.strerror}") from None
    except ValueError as error:
        raise UnreadableError(f"cannot read the file: {error}") from None


def _encoding_without_mark(data: bytes) -> str:
    """Guesses UTF-8 or UTF-16. Mostly-ASCII text in UTF-16 has a zero in every other byte."""
    head = data[:512]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 >= 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"

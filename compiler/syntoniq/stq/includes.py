"""The files that a score includes: reading each once, and keeping them within the limits."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from syntoniq.stq.expansion import INCLUDED_HERE, Trail
from syntoniq.stq.syntax import GAP, STRING, unescaped
from syntoniq.text import limits
from syntoniq.text.diagnostics import GiveUp, Report, shortened
from syntoniq.text.files import plain
from syntoniq.text.source import Included, Span, UnreadableError

OPENING = rf"include(?<![\w$]include){GAP}\("
_OPENING = re.compile(OPENING)
_REST = re.compile(rf"{GAP}path[^\S\n]*+=[^\S\n]*+(?P<path>{STRING}){GAP}\)")
_MARGIN = "\n\n"
"""Blank lines put around an included file, so that no line or block runs into it or out of it."""

_NESTING = 32
_MOST = 1000


def may_include(text: str) -> bool:
    return "include" in text and bool(_OPENING.search(text))


class Includes:
    """Reads the files that a score includes, and appends their text to the score's in `text`.

    `Source.locate` can then turn any offset in `text` into a place in one of the files.
    """

    def __init__(self, report: Report) -> None:
        self._report = report
        self.text = report.source.text
        self.trail: Trail | None = None
        """The includes that led to the file being read."""
        self.found: set[int] = set()
        """The offset in `text` of each include that was expanded, or refused with an error."""
        self.unread = False
        self._files: dict[str, Included] = {}
        self._open = [report.source.path]
        self._count, self._size = 0, len(self.text)

    def written_at(self, opening: Span, end: int) -> tuple[Span, int] | None:
        """Finds the span of an include's path, and the offset at which the include ends.

        Returns None for a malformed include, which the parser reports.
        """
        if not (rest := _REST.match(self.text, opening.end, end)):
            self.unread = True
            return None
        self.found.add(opening.start)
        return Span(*rest.span("path")), rest.end()

    @contextmanager
    def reading(self, span: Span) -> Iterator[Span | None]:
        """Reads the included file whose path is written at `span`, and yields its span in `text`.

        The yielded span takes in the blank lines put around the file. After an error it is None.
        """
        if not (file := self._file(span)):
            self.unread = True
            yield None
            return
        self._check_limits(span, len(file.source.text))
        outer, self.trail = self.trail, Trail(span, INCLUDED_HERE, self.trail)
        self._open.append(file.source.path)
        yield Span(file.start - len(_MARGIN), file.start + len(file.source.text) + len(_MARGIN))
        self._open.pop()
        self.trail = outer

    def chain(self) -> list[tuple[Span, str]]:
        return list(self.trail.steps()) if self.trail else []

    def _file(self, span: Span) -> Included | None:
        report, written = self._report, unescaped(self.text[span.start : span.end])
        if not written or min(written) < " ":
            return None  # the parser refuses such a path
        name = report.source.name_from(span.start, written)
        path = plain(report.source.path.parent / name)
        report.dependencies.append(path)
        report.included.append(path)
        real = os.path.realpath(path)
        if real in (reals := [os.path.realpath(other) for other in self._open]):
            circle = [*self._open[reals.index(real) :], path]
            message = f"a file cannot include itself: {' → '.join(p.name for p in circle)}"
            report.error("include", span, message, related=self.chain())
            return None
        if real not in self._files:
            try:
                source = report.read(path)
            except UnreadableError as error:
                message = f"{shortened(written)}: {error}"
                hint = f"the path is relative to the folder of {self._open[-1].name}"
                report.error("unreadable", span, message, related=self.chain(), hint=hint)
                return None
            self._files[real] = Included(len(self.text) + len(_MARGIN), name, source)
            self.text += _MARGIN + source.text + _MARGIN
            report.source = report.source.including(self._files[real])
        return self._files[real]

    def _check_limits(self, span: Span, size: int) -> None:
        self._count, self._size = self._count + 1, self._size + size
        if len(self._open) > _NESTING:
            self._give_up(span, f"includes are nested more than {_NESTING} deep")
        if self._count > _MOST:
            self._give_up(span, f"a score has at most {_MOST:,} includes")
        if self._size > limits.FILE_BYTES:
            self._give_up(span, f"with this file, the score passes {limits.FILE_BYTES >> 20} MB")

    def _give_up(self, span: Span, message: str) -> NoReturn:
        self._report.error("limit", span, message, related=self.chain())
        raise GiveUp

"""A score's text with its macros and includes expanded, mapped to where it was written."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from syntoniq.text.source import Span

INCLUDED_HERE = "included here"
_LONGEST_WORD = 200


class Trail(NamedTuple):
    """The chain of macro calls, parameters and includes that produced a piece of expanded text.

    The innermost step comes first.
    """

    span: Span
    message: str
    outer: Trail | None

    @property
    def is_include(self) -> bool:
        return self.message == INCLUDED_HERE

    def steps(self) -> Iterator[tuple[Span, str]]:
        trail: Trail | None = self
        while trail:
            yield trail.span, trail.message
            trail = trail.outer


@dataclass
class Expansion:
    """A score's text after macros and includes are expanded, and where each piece was written.

    If nothing was expanded, the lists of pieces are empty.
    """

    real_text: str
    text: str
    starts: list[int] = field(default_factory=list)
    origins: list[tuple[Span, Trail | None]] = field(default_factory=list)
    incomplete: bool = False
    """Whether the expansion left out a faulty macro or an included file."""
    includes: set[int] = field(default_factory=set)
    """The offset, in the unexpanded text, of each include that was expanded or refused."""
    unread: bool = False
    """Whether an included file was left out. Any unknown name might be defined in it."""

    def real(self, span: Span) -> Span:
        """Converts a span of the expanded text to the span where that text was written.

        Text that was put together from several places gives the first of them.
        """
        if not self.starts:
            return span
        start, piece_end = self._real(span.start)
        end = self._real(max(span.start, span.end - 1))[0] + 1
        if end > piece_end and end - start < _LONGEST_WORD:
            return Span(start, piece_end if "\n" in self.real_text[start:end] else end)
        return Span(start, end if start < end <= piece_end else piece_end)

    def trail(self, span: Span) -> Iterator[tuple[Span, str]]:
        """Yields each macro call, parameter and include that produced the expanded text at `span`.

        Each is given as its span in the unexpanded text, with a message that describes it.
        """
        if trail := self._trail(span):
            yield from trail.steps()

    def origin(self, span: Span) -> Literal["own", "included", "macro"]:
        """Whether the text at `span` came from the score's file, an included file or a macro."""
        trail = self._trail(span)
        return "own" if not trail else "included" if trail.is_include else "macro"

    def expanded(self, offset: int) -> int | None:
        """Converts an offset in the unexpanded text to an offset in the expanded text.

        Text that is expanded several times gives its first copy. Text that is left out gives None.
        """
        if not self.starts:
            return offset
        for start, (origin, _) in zip(self.starts, self.origins, strict=True):
            if origin.start <= offset < origin.end:
                return start + offset - origin.start
        return None

    def _trail(self, span: Span) -> Trail | None:
        pieces = self.origins[self._piece(span.start) : self._piece(span.end - 1) + 1]
        trails = [trail for _, trail in pieces if trail]
        return min(trails, key=lambda trail: trail.is_include, default=None)

    def _piece(self, offset: int) -> int:
        return max(0, bisect_right(self.starts, offset) - 1)

    def _real(self, offset: int) -> tuple[int, int]:
        """Converts an offset in the expanded text to an offset in the unexpanded text.

        Also returns the unexpanded offset at which that run of copied text ends.
        """
        piece = self._piece(offset)
        origin = self.origins[piece][0]
        return min(origin.start + offset - self.starts[piece], origin.end), origin.end

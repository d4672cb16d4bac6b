"""A program's text as tokens, and a parser's place among them."""

import re
from collections.abc import Container
from dataclasses import dataclass
from itertools import islice

from syntoniq.programs.mistakes import Mistake
from syntoniq.text import limits
from syntoniq.text.diagnostics import GiveUp, Report, shortened
from syntoniq.text.source import Span

END = "end of file"
NAME = r"[^\W\d]\w*"


@dataclass(slots=True)
class Token:
    kind: str
    """The token's kind: the name of the regex group that matched, or a symbol's or keyword's text.
    """
    text: str
    start: int
    end: int

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)

    def __str__(self) -> str:
        if self.kind in (END, "\n"):
            return "the end of the file" if self.kind == END else "the end of the line"
        return f"'{shortened(self.text)}'"


def scan(report: Report, pattern: re.Pattern[str], keywords: Container[str]) -> list[Token]:
    """Splits a program's text into tokens, with an `END` token last.

    Each match of a named group in `pattern` becomes a token. Other text is skipped.
    """
    matches = pattern.finditer(report.source.text)
    tokens = [
        Token(text if kind == "symbol" or text in keywords else kind, text, *match.span(kind))
        for match in islice(matches, limits.EVENTS)
        if (kind := match.lastgroup) and (text := match[kind])
    ]
    if surplus := next(matches, None):
        message = f"the program has more than {limits.EVENTS:,} words and symbols"
        report.error("limit", Span(*surplus.span()), message)
        raise GiveUp
    end = tokens[-1].end if tokens else 0
    return [*tokens, Token(END, "", end, end)]


class Cursor:
    def __init__(self, report: Report, tokens: list[Token]) -> None:
        self.report = report
        self.token = self.previous = tokens[0]
        self.unread: set[str] = set()
        """The words skipped after a syntax error. A name among them is not reported as unknown."""
        self.index = 0
        self._tokens = tokens
        self._last = len(tokens) - 1

    def take(self) -> Token:
        taken = self.previous = self.token
        if self.index < self._last:
            self.index += 1
            self.token = self._tokens[self.index]
        return taken

    def ahead(self, distance: int = 1) -> Token:
        index = self.index + distance
        return self._tokens[index if index < self._last else self._last]

    def accept(self, kind: str) -> Token | None:
        return self.take() if self.token.kind == kind else None

    def expect(self, kind: str, wanted: str | None = None) -> Token:
        if self.token.kind != kind:
            raise self.unexpected(wanted or f"'{kind}'")
        return self.take()

    def unexpected(self, wanted: str, hint: str | None = None) -> Mistake:
        return Mistake("syntax", self.token.span, f"expected {wanted}, found {self.token}", hint)

    def since(self, start: int) -> Span:
        """Return the span from an offset to the end of the last token taken."""
        return Span(start, self.previous.end)

    def give_up_since(self, index: int) -> None:
        self.unread.update(token.text for token in self._tokens[index : self.index])

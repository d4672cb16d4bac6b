"""Errors in a program, whether they are found by reading it or by running it."""

from collections.abc import Iterable

from syntoniq.text.diagnostics import Report, did_you_mean
from syntoniq.text.source import Span

_HINTED = 30


class Mistake(Exception):
    """An error in the user's program, raised as an exception.

    The nearest caller that can continue past the error catches and reports it.
    """

    def __init__(self, code: str, span: Span, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.span = span
        self.hint = hint

    def tell(self, report: Report) -> None:
        report.error(self.code, self.span, str(self), hint=self.hint)


def suggestion(report: Report, word: str, choices: Iterable[str]) -> str | None:
    """A "did you mean" hint for a misspelt word, or None.

    Only the first problems of a file get a hint, since each search is slow.
    """
    return did_you_mean(word, choices) if len(report.diagnostics) < _HINTED else None

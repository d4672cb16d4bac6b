"""Reports problems at their places in the real files, wherever macros have moved the text."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import NoReturn

from syntoniq.stq.expansion import Expansion
from syntoniq.text import limits
from syntoniq.text.diagnostics import (
    Diagnostic,
    GiveUp,
    LiteralError,
    Place,
    Report,
    Severity,
    did_you_mean,
    shortened,
)
from syntoniq.text.source import Span, UnreadableError

Related = Iterable[tuple[Span, str]]

_MOST_RELATED = 16
_MOST_SUGGESTIONS = 50
"""The number of diagnostics after which no spelling is suggested, since that is slow."""
_NEEDS_DEFINITION = ("unknown-scale", "unknown-note", "unknown-mapping")


class Reporter:
    """Reports problems at spans of `text`, the expanded score, as places in the real files."""

    def __init__(self, report: Report, expansion: Expansion) -> None:
        self.report = report
        self.expansion = expansion
        self.text = expansion.text
        self.within: tuple[Span, str] | None = None
        """The span and description of the construct being read.

        An error points to that construct too, if it starts on another line.
        """
        self.skipped = expansion.incomplete
        """Whether some text was skipped after an error. What seems missing may be in that text."""
        self.commented_parts: set[str] = set()
        """The parts that have a note line commented out. It is empty under `--strict`."""

    def error(
        self, code: str, span: Span, message: str, related: Related = (), hint: str | None = None
    ) -> None:
        self._add("error", code, span, message, related, hint)

    def warning(
        self, code: str, span: Span, message: str, related: Related = (), hint: str | None = None
    ) -> None:
        self._add("warning", code, span, message, related, hint)

    def refuse(self, span: Span, error: LiteralError) -> None:
        self.error(error.code, span, str(error), hint=error.hint)

    def missing_part(
        self, part: str, span: Span, lack: str, known: Iterable[str], *, fatal: bool = True
    ) -> None:
        """Reports that a part lacks a note line. It is no error if such a line is commented out."""
        message = f"the part '{shortened(part)}' {lack}"
        if part in self.commented_parts:
            self.warning("unknown-part", span, message, hint="its notes are commented out")
        else:
            say = self.error if fatal else self.warning
            say("unknown-part", span, message, hint=self.suggest(part, known))

    def duplicate(self, span: Span, message: str, first: Span, hint: str | None = None) -> None:
        real = self.expansion.real
        if self.expansion.origin(first) == "included" and real(span) == real(first):
            hint = "its file is included twice"
        self.error("duplicate", span, message, [(first, "the first is here")], hint)

    def extension(self, span: Span, what: str, hint: str | None = None) -> None:
        if self.report.strict:
            self.error("extension", span, f"{what} is an extension to Syntoniq 1", hint=hint)

    def name_from(self, span: Span, written: str) -> str:
        """Rewrites the path written at `span` so that it is relative to the score's folder.

        A path in an included file is written relative to that file's folder.
        """
        first_letter = self.expansion.real(Span(span.start + 1, span.start + 2))
        return self.report.source.name_from(first_letter.start, written)

    @contextmanager
    def dependency(self, name: str, span: Span) -> Iterator[Path]:
        """Yields the path of a file that the score names, and records it as a dependency.

        A failure to read the file inside the `with` block is reported at `span`.
        """
        path = self.report.source.path.parent / self.name_from(span, name)
        self.report.dependencies.append(path)
        try:
            yield path
        except UnreadableError as error:
            hint = "the path is relative to the score's folder"
            if self.name_from(span, name) != name:
                hint = f"the path is relative to the included file, so it means {path}"
            self.error("unreadable", span, f"{name}: {error}", hint=hint)
        except LiteralError as error:
            self.error(error.code, span, f"{name}: {error}", hint=error.hint)

    def give_up(self, span: Span, message: str) -> NoReturn:
        self.error("limit", span, message)
        raise GiveUp

    def too_many_events(self, span: Span) -> NoReturn:
        self.give_up(span, f"the score passes the limit of {limits.EVENTS:,} events here")

    def suggest(self, word: str, choices: Iterable[str]) -> str | None:
        if len(self.report.diagnostics) >= _MOST_SUGGESTIONS:
            return None
        return did_you_mean(word, choices)

    def _add(
        self,
        severity: Severity,
        code: str,
        span: Span,
        message: str,
        related: Related,
        hint: str | None,
    ) -> None:
        if self.expansion.unread and code in _NEEDS_DEFINITION:
            return
        place = self._place(span)
        others = [self._place(*other) for other in islice(related, _MOST_RELATED)]
        if self.within:
            opening = self._place(*self.within)
            if all(
                (opening.file, opening.line) != (shown.file, shown.line)
                for shown in (place, *others)
            ):
                others.append(opening)
        trail = list(self.expansion.trail(span))
        # The last step is the one in the score's own text.
        for call, words in trail[:-1][: _MOST_RELATED - 1] + trail[-1:]:
            others.append(Place.at(self.report.source, call, words))
        self.report.add(Diagnostic(severity, code, message, place, tuple(others), hint))

    def _place(self, span: Span, message: str = "") -> Place:
        return Place.at(self.report.source, self.expansion.real(span), message)

"""What is wrong with a file, where, and what to do about it."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from syntoniq.text import limits
from syntoniq.text.source import Source, Span

Severity = Literal["error", "warning"]


@dataclass(frozen=True)
class Place:
    """The location of a diagnostic: a range of characters in one line of a file.

    It includes the line's text, so that it can be shown without reading the file.
    """

    file: str
    line: int
    column: int
    length: int = 1
    source_line: str = ""
    message: str = ""

    @classmethod
    def at(cls, source: Source, span: Span, message: str = "") -> Place:
        source, span = source.locate(span)
        line, column = source.position(min(span.start, len(source.text)))
        text = source.line(line)
        length = max(1, min(span.end - span.start, len(text) - column + 1))
        return cls(str(source.path), line, column, length, text, message)


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning. Lines and columns count from 1."""

    severity: Severity
    code: str
    message: str
    place: Place
    related: tuple[Place, ...] = ()
    hint: str | None = None

    @classmethod
    def of_file(cls, path: Path, code: str, message: str, hint: str | None = None) -> Diagnostic:
        """An error that belongs to no one line."""
        return cls("error", code, message, Place(str(path), 1, 1), hint=hint)

    def as_json(self) -> dict[str, Any]:
        return {
            "file": self.place.file,
            "line": self.place.line,
            "column": self.place.column,
            "severity": self.severity,
            "code": self.code,
            "message": self.message,
            "hint": self.hint,
            "related": [
                {"file": p.file, "line": p.line, "column": p.column, "message": p.message}
                for p in self.related
            ],
        }


class LiteralError(ValueError):
    """A number, pitch or note name that is malformed or past a limit. The message says which."""

    def __init__(self, message: str, hint: str | None = None, code: str = "syntax") -> None:
        super().__init__(message)
        self.hint = hint
        self.code = code


class GiveUp(Exception):
    """Ends a compile early. Raise it only after reporting why."""


class Report:
    """Collects the diagnostics, dependencies and printed lines of one compile."""

    def __init__(
        self, source: Source, *, strict: bool = False, read: Callable[[Path], Source] = Source.read
    ) -> None:
        self.source = source
        """The file being compiled. It gains the files that it includes as they are read."""
        self.read = read
        """The function that reads an included file. An editor's may return unsaved text."""
        self.strict = strict
        """Whether to report what the reference implementation would not accept."""
        self.diagnostics: list[Diagnostic] = []
        self.dependencies: list[Path] = []
        """Other files that were read, or looked for: a change to one means compiling again."""
        self.included: list[Path] = []
        """The files that the score includes. They are also in `dependencies`."""
        self.printed: list[str] = []
        self.failed = False

    def error(
        self,
        code: str,
        span: Span,
        message: str,
        *,
        related: Iterable[tuple[Span, str]] = (),
        hint: str | None = None,
    ) -> None:
        places = tuple(Place.at(self.source, *place) for place in related)
        self.add(Diagnostic("error", code, message, Place.at(self.source, span), places, hint))

    def warning(self, code: str, span: Span, message: str, *, hint: str | None = None) -> None:
        self.add(Diagnostic("warning", code, message, Place.at(self.source, span), hint=hint))

    def add(self, diagnostic: Diagnostic) -> None:
        is_error = diagnostic.severity == "error"
        self.failed |= is_error
        if len(self.diagnostics) < limits.DIAGNOSTICS:
            self.diagnostics.append(diagnostic)
        elif is_error:
            message = f"more than {limits.DIAGNOSTICS} problems; the rest are not shown"
            self.diagnostics += [
                diagnostic,
                Diagnostic("error", "limit", message, diagnostic.place),
            ]
            raise GiveUp


def shortened(text: str) -> str:
    """Text from the user, shortened if it is too long to quote in a message."""
    return text if len(text) <= 40 else f"{text[:37]}…"


def did_you_mean(word: str, choices: Iterable[str]) -> str | None:
    """A hint that names the closest choice, if one is close."""
    known = list(islice(choices, 2000))
    for choice in known:
        if choice.casefold() == word.casefold():
            return f"did you mean '{choice}'? Letter case matters"
    close = difflib.get_close_matches(word[:100], known, n=1)
    return f"did you mean '{close[0]}'?" if close else None

"""The compiler's diagnostics in the editor's terms."""

from pathlib import Path

from lsprotocol import types

from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniq.text.source import Span
from syntoniqd.lsp.positions import Page

_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}


def problem(page: Page, diagnostic: Diagnostic) -> types.Diagnostic:
    place, message, related = diagnostic.place, diagnostic.message, list(diagnostic.related)
    where = _location(page, place)
    if where.uri != page.uri:
        # A fault in a file that the score reads is shown where the score names that file.
        name = Path(place.file).name
        start = max(0, page.source.text.find(name))
        where = types.Location(page.uri, page.range(Span(start, start + len(name))))
        message, related = f"{name}, line {place.line}: {message}", [place, *related]
    return types.Diagnostic(
        where.range,
        f"{message}\nhint: {diagnostic.hint}" if diagnostic.hint else message,
        severity=_SEVERITIES[diagnostic.severity],
        code=diagnostic.code,
        source="syntoniqd",
        related_information=[
            types.DiagnosticRelatedInformation(_location(page, other), other.message or "here")
            for other in related
        ],
    )


def _location(page: Page, place: Place) -> types.Location:
    own = place.file == str(page.source.path)
    start, end = (
        types.Position(place.line - 1, page.units(place.source_line[:column]))
        for column in (place.column - 1, place.column - 1 + place.length)
    )
    uri = page.uri if own else Path(place.file).absolute().as_uri()
    return types.Location(uri, types.Range(start, end))

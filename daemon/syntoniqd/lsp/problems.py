"""The compiler's diagnostics in the editor's terms."""

import os
from functools import cache
from pathlib import Path

from lsprotocol import types

from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniq.text.source import Source, Span
from syntoniqd.lsp.analysis import Analysis
from syntoniqd.lsp.positions import Buffer
from syntoniqd.lsp.sour_chords import hints

_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}


class Problems:
    """Keeps the diagnostics to show in each file, including those from scores that include it.

    A method that changes them returns the full new list for each affected file, by URI.
    """

    def __init__(self) -> None:
        self._files: dict[str, frozenset[str]] = {}
        self._found: dict[str, dict[str, list[types.Diagnostic]]] = {}
        """The diagnostics, by the document that was compiled and then by the file they lie in."""
        self._open: dict[str, str] = {}
        """The editor's own URI for each real path."""

    def files_of(self, uri: str) -> frozenset[str]:
        return self._files.get(uri, frozenset())

    def put(self, analysis: Analysis) -> dict[str, list[types.Diagnostic]]:
        buffer, real_of = analysis.buffer, cache(os.path.realpath)
        self._open[real_of(buffer.source.path)] = buffer.uri
        found = {buffer.uri: [problem(buffer, diagnostic) for diagnostic in analysis.diagnostics]}
        found[buffer.uri] += hints(analysis)
        for diagnostic in analysis.diagnostics:
            path = Path(diagnostic.place.file)
            uri = self._open.get(real_of(path)) or path.absolute().as_uri()
            if uri != buffer.uri and real_of(path) in analysis.files:
                there = Buffer(uri, Source(path, ""), buffer.encoding)
                found.setdefault(uri, []).append(problem(there, diagnostic))
        before = self._found.get(buffer.uri, {})
        self._found[buffer.uri], self._files[buffer.uri] = found, analysis.files
        return {uri: self._shown_in(uri) for uri in found | before}

    def close(self, uri: str) -> dict[str, list[types.Diagnostic]]:
        self._files.pop(uri, None)
        self._open = {real: other for real, other in self._open.items() if other != uri}
        return {other: self._shown_in(other) for other in self._found.pop(uri, [uri])}

    def _shown_in(self, uri: str) -> list[types.Diagnostic]:
        """Return one file's diagnostics. A problem that two compiles find is listed once."""
        shown = list(self._found.get(uri, {}).get(uri, ()))
        seen = {(str(each.range), each.message) for each in shown}
        for each in (each for found in self._found.values() for each in found.get(uri, ())):
            if (key := (str(each.range), each.message)) not in seen:
                seen.add(key)
                shown.append(each)
        return shown


def problem(buffer: Buffer, diagnostic: Diagnostic) -> types.Diagnostic:
    place, message, related = diagnostic.place, diagnostic.message, list(diagnostic.related)
    where = _location(buffer, place)
    if where.uri != buffer.uri:
        # A fault in a file that the score reads is shown where the score names that file.
        name = Path(place.file).name
        start = max(0, buffer.source.text.find(name))
        named = types.Location(buffer.uri, buffer.range(Span(start, start + len(name))))
        places = (_location(buffer, other) for other in related)
        where = next((other for other in places if other.uri == buffer.uri), named)
        message, related = f"{name}, line {place.line}: {message}", [place, *related]
    return types.Diagnostic(
        where.range,
        f"{message}\nhint: {diagnostic.hint}" if diagnostic.hint else message,
        severity=_SEVERITIES[diagnostic.severity],
        code=diagnostic.code,
        source="syntoniqd",
        related_information=[
            types.DiagnosticRelatedInformation(_location(buffer, other), other.message or "here")
            for other in related
        ],
    )


def _location(buffer: Buffer, place: Place) -> types.Location:
    own = place.file == str(buffer.source.path)
    start, end = (
        types.Position(place.line - 1, buffer.units(place.source_line[:column]))
        for column in (place.column - 1, place.column - 1 + place.length)
    )
    uri = buffer.uri if own else Path(place.file).absolute().as_uri()
    return types.Location(uri, types.Range(start, end))

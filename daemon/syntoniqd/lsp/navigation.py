"""Navigation in the editor: an outline of the marks, and where each name is defined."""

import re

from lsprotocol import types

from syntoniq.stq import parameters
from syntoniq.stq.directives import SavePitch
from syntoniq.stq.items import UNNAMED, split_note
from syntoniq.stq.reading import Reading
from syntoniq.stq.syntax import IDENTIFIER
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.files import plain
from syntoniq.text.source import Span
from syntoniqd.lsp.analysis import Analysis, scale_in, tuning_in
from syntoniqd.lsp.positions import Buffer
from syntoniqd.lsp.tokens import Role, Token, unquoted

_MACRO = re.compile(rf"\$({IDENTIFIER})")


def symbols(analysis: Analysis) -> list[types.DocumentSymbol]:
    """List the marks as an outline. Each runs to the next, so the editor can show the section."""
    buffer, marks = analysis.buffer, analysis.marks
    ends = [*(span.start for _, span in marks[1:]), len(buffer.source.text)]
    return [
        types.DocumentSymbol(
            label.strip() or '""',
            types.SymbolKind.Event,
            buffer.range(Span(span.start, max(end, span.end))),
            buffer.range(span),
        )
        for (label, span), end in zip(marks, ends, strict=False)
    ]


def definition(analysis: Analysis, position: types.Position) -> types.Location | None:
    buffer, reading = analysis.buffer, analysis.reading
    if not reading:
        return None
    offset = buffer.offset(position)
    macro = _MACRO.match(buffer.source.text, max(0, buffer.source.text.rfind("$", 0, offset + 1)))
    if macro and macro.start() <= offset <= macro.end() and macro[1] in reading.macros:
        return _location(*analysis.locate(reading.macros[macro[1]].span))
    if not (token := analysis.token_at(position)):
        return None
    if token.role is Role.STRING and token.parameter and token.parameter.name in ("path", "kbm"):
        name = reading.reporter.name_from(token.span, unquoted(token.text))
        path, top = plain(reading.reporter.report.source.path.parent / name), types.Position(0, 0)
        return types.Location(path.absolute().as_uri(), types.Range(top, top))
    span = defined_at(token, reading)
    return _location(*analysis.place(span)) if span else None


def _location(buffer: Buffer, span: Span) -> types.Location:
    return types.Location(buffer.uri, buffer.range(span))


def defined_at(token: Token, reading: Reading) -> Span | None:
    kind, name = token.parameter and token.parameter.kind, unquoted(token.text)
    if token.role is Role.PART:
        return reading.blocks.parts.get(name)
    if token.role is Role.NOTE and (gamut := scale_in(reading, token.statement)):
        if name.startswith(UNNAMED) or name in tuning_in(reading, token.statement).drums:
            return None
        try:
            return gamut.places.get(split_note(name)[0], gamut.span)
        except LiteralError:
            return None
    if kind is parameters.LABEL and name in reading.timeline.bookmarks:
        return reading.timeline.bookmarks[name].span
    if kind is parameters.SCALE and name in reading.scales.known:
        return reading.scales.known[name].span
    if kind is parameters.MAPPING and name in reading.mappings.defined:
        return reading.mappings.defined[name][1]
    if kind is parameters.VARIABLE:
        saves = [s.span("var") for s in reading.steps if isinstance(s, SavePitch) and s.var == name]
        return max((span for span in saves if span <= token.span), default=None)
    return None

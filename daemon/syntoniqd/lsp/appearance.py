"""How a score looks in the editor: its colours and its alignment."""

from itertools import takewhile
from operator import eq

from lsprotocol import types

from syntoniq.stq.formatter import format_source
from syntoniq.text.source import Span
from syntoniqd.lsp.positions import Buffer
from syntoniqd.lsp.tokens import Role, scan

# Standard types only, which every theme already has a colour for.
_TYPES = {
    Role.COMMENT: "comment",
    Role.MACRO: "macro",
    Role.DIRECTIVE: "function",
    Role.PARAMETER: "parameter",
    Role.STRING: "string",
    Role.NUMBER: "number",
    Role.PART: "namespace",
    Role.NOTE: "enumMember",
    Role.SIGN: "operator",
    Role.KEYWORD: "keyword",
}
LEGEND = types.SemanticTokensLegend(token_types=list(_TYPES.values()), token_modifiers=[])


def colours(buffer: Buffer) -> types.SemanticTokens:
    """Encode the document's semantic tokens: five numbers each, relative to the token before."""
    text, previous = buffer.source.text, 0
    index = {role: number for number, role in enumerate(_TYPES)}
    data: list[int] = []
    for token in scan(text):
        start = token.span.start
        lines = text.count("\n", previous, start)
        origin = text.rfind("\n", previous, start) + 1 if lines else previous
        data += [
            lines,
            buffer.units(text[origin:start]),
            buffer.units(token.text),
            index[token.role],
            0,
        ]
        previous = start
    return types.SemanticTokens(data)


def alignment(buffer: Buffer) -> list[types.TextEdit]:
    """Return the edits that align a score's text.

    There is one edit for each changed line, so that the cursor and the line endings stay put.
    """
    edits, start = [], 0
    source = buffer.source
    for old, new in zip(source.text.split("\n"), format_source(source).split("\n"), strict=True):
        if old != new:
            same = sum(takewhile(bool, map(eq, old, new)))
            edits.append(
                types.TextEdit(buffer.range(Span(start + same, start + len(old))), new[same:])
            )
        start += len(old) + 1
    return edits

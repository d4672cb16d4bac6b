"""The syntax of a directive's arguments and of the `<< >>` block after it."""

import re

from syntoniq.stq.look_alikes import explained
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import (
    COMMENT,
    ESCAPE,
    GAP,
    IDENTIFIER,
    STRING,
    Argument,
    Call,
    Table,
    Word,
    unescaped,
)
from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.source import Span

COMMAS = "parameters are separated by spaces, not commas"

_BARE = r"""(?:[^\s()";,=]++|,(?![A-Za-z]))++"""
_ARGUMENT = re.compile(
    rf"""{GAP}(?:
        (?P<close>\))
      | (?P<name>{IDENTIFIER}) [^\S\n]*+ = [^\S\n]*+ (?:
            (?P<string>{STRING})
          | (?P<misquoted>[“”„"][^"“”\n]*+["“”] | ['‘’][^'‘’\n]*+['‘’])
          | (?P<unclosed>"[^\n]*+)
          | (?P<bare>{_BARE}) (?![^\S\n]*+=)
          | (?P<empty>)
        )
      | (?P<beyond>(?=\[|<<|{IDENTIFIER}\(|\Z))
      | (?P<stray>,|{STRING}|[^\s);]++)
    )""",
    re.VERBOSE,
)
_TABLE_WORD = re.compile(
    rf"""(?P<close>>>) | {COMMENT}
      | (?P<beyond>\Z | \n(?=[^\S\n]*+(?:\[|{IDENTIFIER}\()))
      | (?P<newline>\n)
      | (?P<word>(?:[^\s;>]++|>(?!>))++)""",
    re.VERBOSE,
)


def read_arguments(call: Call, at: int, reporter: Reporter) -> int:
    """Fills in `call` from just after its `(`, and returns the offset after its `)`."""
    text, previous_end, quiet_until = reporter.text, -1, -1
    while match := _ARGUMENT.match(text, at):
        kind, at = match.lastgroup, match.end()
        if kind == "close":
            break
        span = Span(*match.span(kind or 0))
        if kind == "beyond":
            if not call.damaged:
                reporter.error("syntax", call.span, f"'{shortened(call.name)}(' has no closing ')'")
            return match.start()
        if kind == "stray":
            if match["stray"] == ",":
                reporter.error("syntax", span, COMMAS, hint="remove the comma")
                continue
            if span.start > quiet_until:
                reporter.refuse(span, _stray(match["stray"]))
                quiet_until = (text.find("\n", at) + 1 or len(text) + 1) - 1
            call.damaged = True
            continue
        name_span = Span(*match.span("name"))
        if name_span.start == previous_end:
            reporter.error("syntax", name_span, "parameters need a space between them")
        previous_end = at
        if len(call.arguments) >= limits.EVENTS:
            reporter.too_many_events(name_span)
        if argument := _argument(match, name_span, span, reporter):
            call.arguments.append(argument)
        else:
            call.damaged = True
            if kind == "unclosed" and ")" in match[kind]:
                break
    return at


def _argument(
    match: re.Match[str], name_span: Span, span: Span, reporter: Reporter
) -> Argument | None:
    name, kind = match["name"], match.lastgroup
    value = reporter.text[span.start : span.end]
    if kind == "bare":
        return Argument(name, name_span, value, span, False)
    if kind == "string":
        return Argument(name, name_span, _unescaped(value, span, reporter), span, True)
    if kind == "misquoted":
        error = LiteralError("a string goes in double quotes", f'write "{shortened(value[1:-1])}"')
        reporter.refuse(span, explained(value[0] + value[-1], error))
        return Argument(name, name_span, value[1:-1], span, True)
    if kind == "unclosed":
        reporter.error("syntax", span, 'this string has no closing " on its line')
    else:
        hint = "the value follows '=' on the same line"
        reporter.error("syntax", name_span, f"'{shortened(name)}' has no value", hint=hint)
    return None


def _unescaped(string: str, span: Span, reporter: Reporter) -> str:
    if "\\" not in string:
        return string[1:-1]
    for escape in ESCAPE.finditer(string):
        if escape[1] not in '"\\':
            place = Span(span.start + escape.start(), span.start + escape.end())
            message = 'a backslash escapes only " and itself'
            reporter.error("syntax", place, message, hint="write \\\\ for a backslash")
    return unescaped(string)


def _stray(word: str) -> LiteralError:
    message = f"expected name=value or ')', and found '{shortened(word)}'"
    error = LiteralError(message, "every parameter is named, as in tempo(bpm=90)")
    return error if word.startswith('"') else explained(word, error)


def read_table(opening: Span, reporter: Reporter) -> tuple[Table, int]:
    """The block that `<<` opens, and the offset after it."""
    rows: list[list[Word]] = [[]]
    for count, match in enumerate(_TABLE_WORD.finditer(reporter.text, opening.end)):
        kind = match.lastgroup
        if kind == "word":
            if count > limits.EVENTS:
                reporter.too_many_events(opening)
            rows[-1].append(Word(match[0], Span(*match.span())))
        elif kind == "newline" and rows[-1]:
            rows.append([])
        elif kind in ("close", "beyond"):
            break
    if kind == "beyond":
        reporter.error("syntax", opening, "this '<<' has no closing '>>'")
    closing = Span(*match.span()) if kind == "close" else None
    return Table(opening, [row for row in rows if row], closing), match.end()

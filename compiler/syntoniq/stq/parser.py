"""Divides a score into directives and score blocks, and carries on after a syntax error."""

import re
from itertools import islice
from operator import attrgetter

from syntoniq.stq import strict
from syntoniq.stq.figures import words_of
from syntoniq.stq.look_alikes import explained
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import (
    COMMENT,
    ESCAPE,
    GAP,
    IDENTIFIER,
    LEADER,
    OPEN_STRING,
    STRING,
    Argument,
    Block,
    Call,
    Line,
    Statement,
    Table,
    Word,
    unescaped,
)
from syntoniq.text import limits
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import whole_number
from syntoniq.text.source import Span

_NEXT = re.compile(
    rf"""[^\S\n]*+(?:
        (?P<leader>{LEADER}) (?P<line>[^\n;]*+) [^\n]*+\n?
      | (?P<blank>\n\s*+)
      | {COMMENT}\n?
      | (?P<call>{IDENTIFIER}) {GAP} \(
      | (?P<table><<)
      | (?P<stray>\[[^\n]*+ | \S (?:(?!(?<=\s){IDENTIFIER}\(|<<)[^\n;])*+) \n?
    )""",
    re.VERBOSE,
)
_EVENT = re.compile(
    rf"""{COMMENT} | {OPEN_STRING} | <<[^>]*+
      | (?<![^\s\])]) (?P<event>
            (?:tempo|mark|repeat)\( | [0-9]++@ | (?:[0-9./]++:)?+ {IDENTIFIER} (?!\s*+[=(])
        )""",
    re.VERBOSE,
)
_MOST_WORDS = 3 * limits.EVENTS
"""The most words in a score, counting line leaders, holds, bar checks and directives too."""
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


def parse(reporter: Reporter) -> list[Statement]:
    _count_events(reporter)
    text = reporter.text
    statements: list[Statement] = []
    block: Block | None = None
    numbers: dict[str | None, int | None] = {None: None}
    at, room, new = 0, _MOST_WORDS, tuple.__new__
    while match := _NEXT.match(text, at):
        kind, at = match.lastgroup, match.end()
        if kind == "line":
            part, digits, line = match.group("part", "number", "line")
            span = new(Span, match.span("leader"))
            words = words_of(line, room) if digits else line.split(None, room)
            if digits not in numbers:
                numbers[digits] = _note_number(digits, span, reporter)
            if block is None:
                statements.append(block := [])
            block.append(new(Line, (part, numbers[digits], span, words)))
            room -= len(words) + 1
        elif kind == "blank":
            block = None
        elif kind == "stray":
            reporter.skipped = True
            reporter.refuse(Span(*match.span(kind)), _stray(match[kind].rstrip()))
        elif kind == "call":
            block, room, span = None, room - 3, Span(*match.span(kind))
            statements.append(call := Call(match[kind], span))
            reporter.within = (span, "in this directive")
            at = _read_arguments(call, at, reporter)
            reporter.within = None
            reporter.skipped |= call.damaged
        elif kind == "table":
            block = None
            table, at = _read_table(Span(*match.span(kind)), reporter)
            if statements and isinstance(last := statements[-1], Call) and not last.table:
                last.table = table
            else:
                statements.append(table)
        if room < 0:
            reporter.too_many_events(span)
    if reporter.report.strict:
        strict.check_statements(statements, reporter)
    return statements


def _count_events(reporter: Reporter) -> None:
    """Refuses a score whose text plainly has more events than the limit, before any is built."""
    if len(reporter.text) > limits.EVENTS:
        events = filter(attrgetter("lastgroup"), _EVENT.finditer(reporter.text))
        if excess := next(islice(events, limits.EVENTS, None), None):
            reporter.too_many_events(Span(*excess.span()))


def _note_number(digits: str, leader: Span, reporter: Reporter) -> int:
    try:
        return whole_number(digits)
    except LiteralError as error:
        reporter.refuse(leader, error)
        return -leader.start


def _stray(text: str) -> LiteralError:
    word = text.split(None, 1)[0]
    if text.startswith("["):
        forms = "a note line starts like [melody.0], and a dynamic line like [melody]"
        return explained(word, LiteralError("this is not a part's name in brackets", forms))
    hint = None
    if text.startswith(("#", "//", "%", "--", "/*")):
        hint = "a comment starts with ';'"
    elif text.startswith(","):
        hint = "directives are separated by spaces, not commas"
    elif re.match(r"[0-9./]+:", text):
        hint = "each line of notes starts with its part and note number, such as [melody.0]"
    elif re.fullmatch(IDENTIFIER, word):
        hint = f"a directive has parentheses: {shortened(word)}(...)"
    message = f"expected a directive or a score line, and found '{shortened(word)}'"
    return explained(word, LiteralError(message, hint))


def _read_arguments(call: Call, at: int, reporter: Reporter) -> int:
    """Parses a directive's arguments into `call`, and returns the offset after the `)`.

    `at` is the offset just after the directive's `(`.
    """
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
                reporter.refuse(span, _stray_argument(match["stray"]))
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


def _stray_argument(word: str) -> LiteralError:
    message = f"expected name=value or ')', and found '{shortened(word)}'"
    error = LiteralError(message, "every parameter is named, as in tempo(bpm=90)")
    return error if word.startswith('"') else explained(word, error)


def _read_table(opening: Span, reporter: Reporter) -> tuple[Table, int]:
    """Parses the `<< >>` block that starts at `opening`. Also returns the offset after it."""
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

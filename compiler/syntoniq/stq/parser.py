"""Divides a score into directives and score blocks, and finds its way on after an error."""

import re
from itertools import islice
from operator import attrgetter

from syntoniq.stq import strict
from syntoniq.stq.calls import read_arguments, read_table
from syntoniq.stq.look_alikes import explained
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import (
    COMMENT,
    GAP,
    IDENTIFIER,
    LEADER,
    OPEN_STRING,
    Block,
    Call,
    Line,
    Statement,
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
"""Bounds what is no event: leaders, holds, bar checks and other directives."""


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
            span, words = new(Span, match.span("leader")), line.split(None, room)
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
            at = read_arguments(call, at, reporter)
            reporter.within = None
            reporter.skipped |= call.damaged
        elif kind == "table":
            block = None
            table, at = read_table(Span(*match.span(kind)), reporter)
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
    """Refuses a score that plainly has too many, before anything is built for them."""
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

"""Divides a score into directives and score blocks, and finds its way on after an error."""

import re

from syntoniq import limits
from syntoniq.bounds import LiteralError, shortened, whole_number
from syntoniq.source import Span
from syntoniq.stq.calls import GAP, read_arguments, read_table
from syntoniq.stq.look_alikes import explained
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import COMMENT, IDENTIFIER, LEADER, Block, Call, Line, Statement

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
_MOST_WORDS = 2 * limits.EVENTS
"""Holds and bar checks are no events, so the exact count waits until the words are read."""


def parse(reporter: Reporter) -> list[Statement]:
    text = reporter.text
    statements: list[Statement] = []
    block: Block | None = None
    at, room = 0, _MOST_WORDS
    while match := _NEXT.match(text, at):
        kind, at = match.lastgroup, match.end()
        if kind is None:
            continue
        span = Span(*match.span("leader" if kind == "line" else kind))
        if kind == "line":
            part, number, line = match.group("part", "number", "line")
            words = line.split(None, room)
            room -= len(words)
            if block is None:
                block = []
                statements.append(block)
            block.append(Line(part, _note_number(number, span, reporter), span, words))
        elif kind == "stray":
            reporter.skipped = True
            reporter.refuse(span, _stray(match["stray"].rstrip()))
        elif kind == "blank":
            block = None
        elif kind == "call":
            block, room = None, room - 2
            statements.append(call := Call(match["call"], span))
            reporter.within = (span, "in this directive")
            at = read_arguments(call, at, reporter)
            reporter.within = None
            reporter.skipped |= call.damaged
        else:
            block = None
            table, at = read_table(span, reporter)
            if statements and isinstance(last := statements[-1], Call) and not last.table:
                last.table = table
            else:
                statements.append(table)
        if room < 0:
            reporter.too_many_events(span)
    return statements


def _note_number(digits: str | None, leader: Span, reporter: Reporter) -> int | None:
    if digits is None:
        return None
    try:
        return int(digits) if len(digits) < 10 else whole_number(digits)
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

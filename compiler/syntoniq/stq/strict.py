"""Finds syntax that we accept but Syntoniq's reference implementation refuses, for `--strict`."""

import re
from typing import NamedTuple

from syntoniq.stq.reporter import Reporter
from syntoniq.stq.syntax import Block, Call, Line, Statement, Table
from syntoniq.text.numbers import parse_number
from syntoniq.text.source import Span
from syntoniq.tuning.pitch_text import parse_pitch

_DECIMAL_BASE = re.compile(r"(?<![0-9])([0-9]++\.[0-9/]++)\^")
_ZERO_RATIO = re.compile(r"(?<=@)[0.]++/[0-9]++")
_BLANK_LINE = re.compile(r"(?<=\n)[^\S\n]*+\n")


class Extension(NamedTuple):
    what: str
    hint: str | None = None


def in_whole_number(text: str) -> Extension | None:
    """Describes what the reference implementation would refuse in a whole number, if anything."""
    if text.startswith("-"):
        return Extension("a negative number")
    if not text.isdigit():
        what = "a whole number written as a ratio or a decimal"
        return Extension(what, f"write {parse_number(text)}")
    return None


def in_offset(text: str) -> Extension | None:
    if parse_number(text):
        return None
    return Extension("zero as a number of beats", "leave it out, or give a number above zero")


def in_pitch(text: str) -> Extension | None:
    if (pitch := parse_pitch(text)).unit:
        return Extension("a pitch in cents or steps", f"write {pitch.canonical()}")
    if base := _DECIMAL_BASE.search(text):
        return Extension("a decimal before '^'", f"write {base[1]} as {parse_number(base[1])}")
    return None


def in_ratio(text: str) -> Extension | None:
    if parse_pitch(text).unit:
        return Extension("a ratio in cents or steps", "write a number, such as 3 or 3/2")
    if "*" in text or "^" in text:
        return Extension("a ratio with '*' or '^'", "write a number, such as 3 or 3/2")
    return None


def check_statements(statements: list[Statement], reporter: Reporter) -> None:
    for statement in statements:
        if isinstance(statement, Call):
            _check_call(statement, reporter)
        elif not isinstance(statement, Table):
            _check_block(statement, reporter)


def _check_call(call: Call, reporter: Reporter) -> None:
    text, end = reporter.text, call.span.end
    gap = text[end : text.index("(", end)]
    if "\n" in gap or ";" in gap:
        hint = "put '(' on the line of the directive's name"
        reporter.extension(call.span, "a line break before '('", hint)


def _check_block(block: Block, reporter: Reporter) -> None:
    text, first = reporter.text, block[0].leader
    if text[text.rfind("\n", 0, first.start) + 1 : first.start].strip():
        what = "a score line on the same line as a directive"
        reporter.extension(first, what, "start a new line here")
    for line in block:
        start, end = line.leader
        if (joined := "".join(text[start:end].split())) != text[start:end]:
            reporter.extension(line.leader, "a space inside '[ ]'", f"write {joined}")
        if line.words and not text[end].isspace():
            span = Span(end, end + len(line.words[0]))
            reporter.extension(span, "leaving out the space after ']'", "put a space before this")
        if line.number is None:
            _check_offsets(line, reporter)


def _check_offsets(line: Line, reporter: Reporter) -> None:
    at = line.leader.end
    for word in line.words:
        start = reporter.text.find(word, at)
        at = start + len(word)
        if zero := _ZERO_RATIO.search(reporter.text, start, at):
            reporter.extension(Span(*zero.span()), "zero written as a ratio", "write 0")


def check_scale(table: Table, reporter: Reporter) -> None:
    for first, *_ in table.rows[1:]:
        if first.text[0].isalpha():
            hint = "put a pitch and all its names on one line"
            reporter.extension(first.span, "a name on a later line than its pitch", hint)


def check_grid(table: Table, reporter: Reporter) -> None:
    if not table.rows or not table.closing:
        return
    text, opening, closing = reporter.text, table.opening, table.closing
    if "\n" not in text[opening.end : table.rows[0][0].span.start]:
        hint = "give each row, and the '>>', a line of its own"
        reporter.extension(opening, "a row of keys on the line of '<<'", hint)
    elif "\n" not in text[table.rows[-1][-1].span.end : closing.start]:
        reporter.extension(closing, "a row of keys on the line of '>>'", "start a new line here")
    for blank in _BLANK_LINE.finditer(text, opening.end, closing.start):
        reporter.extension(Span(*blank.span()), "a blank line in a grid of keys", "remove it")

"""A score's statements as the parser finds them, before they are given a meaning."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from syntoniq.text.source import Span

IDENTIFIER = r"[A-Za-z][A-Za-z0-9_]*+"
NOTE_NAME = r"[A-Za-z][A-Za-z0-9_*^/.|+\-!\\#%&]*+"
STRING = r'"(?:[^"\\\n]++|\\.)*+"'
OPEN_STRING = f"{STRING}?"
"""A pattern for a string literal whose closing quote may be missing.

If the quote were required, a search would retry an unclosed string at each escape.
"""
COMMENT = r";[^\n]*+"
GAP = rf"(?:\s++|{COMMENT})*+"
LEADER = rf"\[[^\S\n]*+(?P<part>{IDENTIFIER})(?:\.(?P<number>[0-9]++))?[^\S\n]*+\]"
ESCAPE = re.compile(r"\\(.)")


def unescaped(string: str) -> str:
    """The text of a string literal, without its quotes and escapes."""
    return ESCAPE.sub(r"\1", string[1:-1])


class Word(NamedTuple):
    text: str
    span: Span


class Argument(NamedTuple):
    name: str
    name_span: Span
    value: str
    """The value's text, without the quotes and escapes of a string."""
    span: Span
    quoted: bool


class Table(NamedTuple):
    """A `<< >>` block: the words of each line."""

    opening: Span
    rows: list[list[Word]]
    closing: Span | None = None


@dataclass(slots=True)
class Call:
    """A directive as written."""

    name: str
    span: Span
    """Where the directive's name is written."""
    arguments: list[Argument] = field(default_factory=list)
    table: Table | None = None
    damaged: bool = False
    """Whether the directive has a syntax error, so that an argument may be missing."""


class Line(NamedTuple):
    """One line of a score block: a note line, or a dynamic line if `number` is None."""

    part: str
    number: int | None
    leader: Span
    words: list[str]
    """The line's words after its opening `[...]`. Their spans are worked out only when needed."""


Block = list[Line]
Statement = Call | Block | Table
"""One top-level piece of a score. A `Table` stands alone only by mistake."""

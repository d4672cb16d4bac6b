"""Splits a score into tokens, classing each word by its place alone, so broken text works too."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from syntoniq.stq.declaration import Directive, Parameter
from syntoniq.stq.directives import BY_KEYWORD
from syntoniq.stq.items import LOOP, STOP
from syntoniq.stq.parameters import NOTE, PART
from syntoniq.stq.syntax import COMMENT, IDENTIFIER, NOTE_NAME, OPEN_STRING
from syntoniq.text.source import Span


class Role(Enum):
    COMMENT = auto()
    MACRO = auto()
    DIRECTIVE = auto()
    PARAMETER = auto()
    STRING = auto()
    NUMBER = auto()
    PART = auto()
    NOTE = auto()
    SIGN = auto()
    KEYWORD = auto()


@dataclass
class Statement:
    """The directive or score line that a token is in."""

    start: int
    directive: type[Directive] | None = None
    arguments: dict[str, list[str]] = field(default_factory=dict)
    """The values of each parameter, as written. A score line has only `part`."""

    def value(self, name: str) -> str | None:
        return unquoted(self.arguments[name][0]) if self.arguments.get(name) else None


class Token(NamedTuple):
    span: Span
    role: Role
    text: str
    statement: Statement
    parameter: Parameter | None = None
    """The parameter that this token names, or is the value of."""


_ANYWHERE = rf"(?P<COMMENT>{COMMENT}) | (?P<MACRO>\$\w*+)"
_NEW_STATEMENT = rf"(?P<end>\n(?=[^\S\n]*+(?:\[|{IDENTIFIER}\()))"
_STRING = rf"(?P<STRING>{OPEN_STRING})"
_NOTE = rf"(?P<NOTE>{NOTE_NAME}(?:[',][0-9]*+)?)"
_TOP = re.compile(
    rf"""{_ANYWHERE} | {_STRING} | (?P<line>\[) | (?P<table><<)
      | (?P<DIRECTIVE>{IDENTIFIER})(?P<arguments>\s*+\()? | (?P<NUMBER>[0-9][0-9./]*+)""",
    re.VERBOSE,
)
_ARGUMENTS = re.compile(
    rf"""{_ANYWHERE} | {_STRING} | {_NEW_STATEMENT} | (?P<close>\)) | (?P<equals>=)
      | (?P<word>[^\s()=;"$]++)(?P<named>(?=[^\S\n]*+=))?""",
    re.VERBOSE,
)
_TABLE = re.compile(
    rf"""{_ANYWHERE} | {_NEW_STATEMENT} | (?P<close>>>) | {_NOTE}
      | (?P<NUMBER>[-+]?[0-9*^][-+0-9*^|./\\c¢]*+) | (?P<SIGN>[@~])""",
    re.VERBOSE,
)
_LINE = re.compile(
    rf"""{_ANYWHERE} | {_STRING} | (?P<end>\n) | (?<=\[)(?P<PART>{IDENTIFIER})
      | \][^\S\n]*+(?P<KEYWORD>{LOOP}|{STOP})(?![^\s;])
      | (?P<NOTE>(?:{NOTE_NAME}|=[^\s:',<>();$"]++)(?:[',][0-9]*+)?)
      | (?P<NUMBER>[0-9][0-9./]*+):? | (?P<SIGN>:[^\s;$]*+|[|~<>])""",
    re.VERBOSE,
)


def scan(text: str) -> Iterator[Token]:
    at, statement = 0, Statement(0)
    while match := _TOP.search(text, at):
        at = match.end()
        if match["DIRECTIVE"]:
            statement = Statement(match.start(), BY_KEYWORD.get(match["DIRECTIVE"]))
            yield _token(match, "DIRECTIVE", statement)
            inside = _arguments(text, at, statement) if match["arguments"] else []
        elif match["line"]:
            statement = Statement(match.start())
            inside = _run(_LINE, text, at, statement)
        elif match["table"]:
            inside = _run(_TABLE, text, at, statement)
        else:
            inside = [_token(match, match.lastgroup or "", statement)]
        for token in inside:
            at = token.span.end
            if token.text:
                yield token


def token_at(tokens: list[Token], offset: int) -> Token | None:
    """Return the token under a cursor, or just before it."""
    index = bisect_right(tokens, offset, key=lambda token: token.span.start) - 1
    return tokens[index] if index >= 0 and offset <= tokens[index].span.end else None


def unquoted(text: str) -> str:
    if not text.startswith('"'):
        return text
    return re.sub(r'\\(.)|"', lambda match: match[1] or "", text)


def _token(match: re.Match[str], group: str, statement: Statement) -> Token:
    return Token(Span(*match.span(group)), Role[group], match[group], statement)


def _stop(offset: int, statement: Statement) -> Token:
    """Make an empty token, which tells `scan` the offset at which to resume."""
    return Token(Span(offset, offset), Role.SIGN, "", statement)


def _run(pattern: re.Pattern[str], text: str, at: int, statement: Statement) -> list[Token]:
    tokens: list[Token] = []
    for match in pattern.finditer(text, at):
        if match.lastgroup in ("end", "close"):
            return [*tokens, _stop(match.end(), statement)]
        if match.lastgroup == "PART":
            statement.arguments["part"] = [match[0]]
        tokens.append(_token(match, match.lastgroup or "", statement))
    return [*tokens, _stop(len(text), statement)]


def _arguments(text: str, at: int, statement: Statement) -> list[Token]:
    declared = statement.directive.parameters if statement.directive else {}
    tokens: list[Token] = []
    name, assigning = "", False
    for match in _ARGUMENTS.finditer(text, at):
        kind, span = match.lastgroup, Span(*match.span())
        if kind in ("end", "close"):
            return [*tokens, _stop(span.end, statement)]
        if kind in ("COMMENT", "MACRO"):
            tokens.append(_token(match, kind, statement))
        elif kind == "named" or (kind == "word" and not assigning and match[0][0].isalpha()):
            name = match[0]
            tokens.append(Token(span, Role.PARAMETER, name, statement, declared.get(name)))
        elif kind != "equals":
            parameter = declared.get(name) if assigning else None
            statement.arguments.setdefault(name if assigning else "", []).append(match[0])
            tokens.append(
                Token(span, _value_role(match[0], parameter), match[0], statement, parameter)
            )
        assigning = kind == "equals"
    return [*tokens, _stop(len(text), statement)]


def _value_role(text: str, parameter: Parameter | None) -> Role:
    if text.startswith('"'):
        return Role.STRING
    roles = {PART: Role.PART, NOTE: Role.NOTE}
    return roles.get(parameter.kind, Role.NUMBER) if parameter else Role.NUMBER

"""Tonedef's tokens, and the expressions that are made of them."""

import re

from syntoniq.programs.expressions import Expression, ExpressionParser, Name, precedence
from syntoniq.programs.mistakes import Mistake
from syntoniq.programs.tokens import NAME, Token, scan
from syntoniq.text.diagnostics import Report
from syntoniq.tonedef.pitches import key_of_name, spelling_hint
from syntoniq.tonedef.syntax import Assignment, Call, Declaration, Literal, SequenceLiteral, Series
from syntoniq.tonedef.types import Type

TYPES = {type.value: type for type in Type}
_CONTROL_WORDS = ("function", "if", "else", "while", "for", "foreach", "in", "return")
_KEYWORDS = {*TYPES, *_CONTROL_WORDS, "true", "false"}
_TOKEN = re.compile(
    rf"""
    (?: /\*.*?\*/
      | (?P<open_comment>/\*.*)
      | (?P<identifier>{NAME})
      | (?P<digits>[0-9]\w*(?:\.[0-9]+)?)
      | (?P<pitch_name>\$[\w\#♯♭]*)
      | (?P<quoted>"(?:[^"\\\n]|\\.)*+" | ["“”](?:[^"“”\\]|\\.)*+["“”])
      | (?P<open_quote>["“”].*)
      | (?P<symbol>//|\*\*|\^\^|::|@@|>>|<<|[=!<>]=|\|\||&&|\S)
    ) \s*
    """,
    re.VERBOSE | re.DOTALL,
)
_LITERALS = {"digits", "pitch_name", "quoted", "true", "false"}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"', "“": "“", "”": "”"}
_UNFINISHED = {"open_comment": "this comment has no */", "open_quote": "this string never ends"}
_HINTS = {
    "//": "a comment is written /* like this */",
    "'": 'a string is written "like this"',
    "+": "there is no ++ or unary plus: write i = i + 1",
    "=": "there is no += or the like: write i = i + 1",
}


class Expressions(ExpressionParser):
    LEVELS = precedence(
        "* / % //", "^ ^^", ":", ":: << >>", "**", "@@", "+ -", "< <= > >=", "== !=", "&&", "||"
    )

    def __init__(self, report: Report) -> None:
        super().__init__(report, scan(report, _TOKEN, _KEYWORDS))

    def unexpected(self, wanted: str, hint: str | None = None) -> Mistake:
        if message := _UNFINISHED.get(self.token.kind):
            return Mistake("syntax", self.token.span, message)
        return super().unexpected(wanted, hint)

    def series(self) -> Expression:
        start = self.token.start
        items = [self.assignment()]
        while self.accept(","):
            items.append(self.assignment())
        return items[0] if len(items) == 1 else Series(self.since(start), items)

    def assignment(self) -> Expression:
        if self.token.kind == "identifier" and self.ahead().kind == "=":
            name, _ = self.take(), self.take()
            value = self.nested(self.assignment)
            return Assignment(self.since(name.start), name, value)
        value = self.operation()
        if self.token.kind == "=":
            raise Mistake("syntax", value.span, "only a variable can be assigned", "== compares")
        return value

    def typed_name(self) -> Declaration:
        start = self.token.start
        type, name = self.type(), self.name()
        return Declaration(self.since(start), type, name)

    def type(self) -> Type:
        if self.token.kind not in TYPES:
            raise self.unexpected("a type")
        return TYPES[self.take().kind]

    def name(self) -> Token:
        if self.token.kind in _KEYWORDS:
            raise self.unexpected("a name", f"{self.token} is a keyword")
        return self.expect("identifier", "a name")

    def operand(self) -> Expression:
        token = self.token
        if token.kind in _LITERALS:
            return Literal(token.span, *self._literal(self.take()))
        if token.kind == "identifier":
            self.take()
            if not self.accept("("):
                return Name(token.span, token.text)
            arguments = self._list(")")
            return Call(self.since(token.start), token, arguments)
        if self.accept("("):
            inner = self.nested(self.series)
            self.expect(")")
            return inner
        if self.accept("["):
            items = self._list("]")
            return SequenceLiteral(self.since(token.start), items)
        raise self.unexpected("a value", _HINTS.get(token.kind))

    def _list(self, closer: str) -> list[Expression]:
        items: list[Expression] = []
        while not self.accept(closer):
            if items:
                self.expect(",", f"',' or '{closer}'")
            items.append(self.nested(self.assignment))
        return items

    def _literal(self, token: Token) -> tuple[Type, object]:
        if token.kind == "quoted":
            return Type.STRING, _unquoted(token)
        if token.kind == "pitch_name":
            if (key := key_of_name(token.text)) is None:
                hint = spelling_hint(token.text)
                raise Mistake("syntax", token.span, f"{token} is not a pitch", hint)
            return Type.PITCH, key
        if token.kind != "digits":
            return Type.BOOL, token.kind == "true"
        if not (token.text.isascii() and token.text.isdigit()):
            advice = "write a beat as a ratio: 3//2" if "." in token.text else None
            raise Mistake("syntax", token.span, f"{token} is neither an int nor a name", advice)
        return Type.INT, self.whole_number(token.text)


def _unquoted(token: Token) -> str:
    def unescaped(match: re.Match[str]) -> str:
        if match[1] not in _ESCAPES:
            message = f"this string has the unknown escape {match[0]}"
            raise Mistake("syntax", token.span, message, r"the escapes are \" \n \t \r and \\")
        return _ESCAPES[match[1]]

    return re.sub(r"\\(.?)", unescaped, re.sub("[\t\n]", "", token.text[1:-1]))

"""Parses Tonedef. After an error it resumes at the next statement, to report later errors too."""

import re
from collections.abc import Callable

from syntoniq.programs.expressions import Expression, ExpressionParser, Name, precedence
from syntoniq.programs.mistakes import Mistake, suggestion
from syntoniq.programs.tokens import END, NAME, Token, scan
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Span
from syntoniq.tonedef import syntax
from syntoniq.tonedef.pitches import key_of_name, spelling_hint
from syntoniq.tonedef.types import Type

_OUTSIDE = "a program is only functions, such as: int function main() { return 0; }"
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


class _Expressions(ExpressionParser):
    LEVELS = precedence(
        "* / % //", "^ ^^", ":", ":: << >>", "**", "@@", "+ -", "< <= > >=", "== !=", "&&", "||"
    )

    def __init__(self, report: Report) -> None:
        super().__init__(report, scan(report, _TOKEN, _KEYWORDS))

    def unexpected(self, wanted: str, hint: str | None = None) -> Mistake:
        if message := _UNFINISHED.get(self.token.kind):
            return Mistake("syntax", self.token.span, message)
        return super().unexpected(wanted, hint)

    def series(self, item: Callable[[], Expression] | None = None) -> Expression:
        """Parse a comma-separated list of expressions.

        Each is parsed by `item`, which by default parses an assignment or any simpler expression.
        """
        start, item = self.token.start, item or self.assignment
        items = [item()]
        while self.accept(","):
            items.append(item())
        return items[0] if len(items) == 1 else syntax.Series(self.since(start), items)

    def assignment(self) -> Expression:
        if self.token.kind == "identifier" and self.ahead().kind == "=":
            name, _ = self.take(), self.take()
            value = self.nested(self.assignment)
            return syntax.Assignment(self.since(name.start), name, value)
        value = self.operation()
        if self.token.kind == "=":
            raise Mistake("syntax", value.span, "only a variable can be assigned", "== compares")
        return value

    def typed_name(self) -> syntax.Declaration:
        start = self.token.start
        type, name = self.type(), self.name()
        return syntax.Declaration(self.since(start), type, name)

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
            return syntax.Literal(token.span, *self._literal(self.take()))
        if token.kind == "identifier":
            self.take()
            if not self.accept("("):
                return Name(token.span, token.text)
            arguments = self._list(")")
            return syntax.Call(self.since(token.start), token, arguments)
        if self.accept("("):
            inner = self.nested(self.series)
            self.expect(")")
            return inner
        if self.accept("["):
            items = self._list("]")
            return syntax.SequenceLiteral(self.since(token.start), items)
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


class Parser(_Expressions):
    def program(self) -> syntax.Program:
        functions = []
        while self.token.kind != END:
            first = self.index
            try:
                functions.append(self._function())
            except Mistake as mistake:
                mistake.tell(self.report)
                while self.index == first or not self._past_function():
                    self.take()
                self.give_up_since(first)
        return syntax.Program(functions, self.unread)

    def _past_function(self) -> bool:
        """Whether the cursor is at the start of the next function, or at the end of the file."""
        kind = self.token.kind
        return kind == END or (kind in TYPES and self.ahead().kind == "function")

    def _function(self) -> syntax.Function:
        if self.token.kind not in TYPES:
            raise self.unexpected("a function's type", _OUTSIDE)
        type = self.type()
        if not self.accept("function"):
            raise self.unexpected("'function'", _OUTSIDE)
        name = self.name()
        self.expect("(")
        parameters: list[syntax.Declaration] = []
        while not self.accept(")"):
            if parameters:
                self.expect(",", "',' or ')'")
            parameters.append(self.typed_name())
        return syntax.Function(type, name, parameters, self._block())

    def _block(self) -> syntax.Block:
        opener = self.expect("{")
        statements = []
        while not self.accept("}"):
            if self._past_function():
                hint = None if self.token.kind == END else "a function cannot contain another"
                self.report.error("syntax", opener.span, "this '{' is never closed", hint=hint)
                self.unread.add("return")
                break
            first = self.index
            try:
                statements.append(self._statement())
            except Mistake as mistake:
                mistake.tell(self.report)
                self._skip_statement(first)
        return syntax.Block(statements)

    def _skip_statement(self, first: int) -> None:
        # The semicolons of a `for` do not end it.
        in_header = self.ahead(first - self.index).kind == "for"
        depth = 0
        while not self._past_function() and (depth or self.token.kind != "}"):
            kind = self.take().kind
            depth += (kind == "{") - (kind == "}")
            ended = kind == "}" or (kind == ";" and not in_header)
            if ended and not depth and self.token.kind != "else":
                break
        self.give_up_since(first)

    def _statement(self) -> syntax.Statement:
        start = self.token.start
        if self.token.kind == "{":
            return self.nested(self._block)
        if self.accept("if"):
            return self._if()
        if self.accept("while"):
            condition = self._condition()
            return syntax.Loop(self.since(start), None, condition, None, self._body())
        if self.accept("for"):
            self.expect("(")
            first = None if self.token.kind == ";" else self.series(self._declaration_or_assignment)
            self.expect(";")
            test, step = self._up_to(";"), self._up_to(")")
            return syntax.Loop(self.since(start), first, test, step, self._body())
        if self.accept("foreach"):
            self.expect("(")
            variable = self.typed_name()
            self.expect("in")
            values = self.series()
            self.expect(")")
            return syntax.Foreach(self.since(start), variable, values, self._body())
        if self.accept(";"):
            return syntax.Block([])
        statement: syntax.Statement
        if self.accept("return"):
            value = None if self.token.kind in (";", "}") else self.series()
            statement = syntax.Return(self.since(start), value)
        else:
            statement = self.series(self._declaration_or_assignment)
        self._semicolon()
        return statement

    def _body(self) -> syntax.Statement:
        return self.nested(self._block if self.token.kind == "{" else self._statement)

    def _if(self) -> syntax.If:
        branches = [(self._condition(), self._body())]
        while self.accept("else"):
            if not self.accept("if"):
                return syntax.If(branches, self._body())
            branches.append((self._condition(), self._body()))
        return syntax.If(branches, None)

    def _condition(self) -> Expression:
        self.expect("(")
        condition = self.series()
        self.expect(")")
        return condition

    def _up_to(self, closer: str) -> Expression | None:
        expression = None if self.token.kind == closer else self.series()
        self.expect(closer)
        return expression

    def _declaration_or_assignment(self) -> Expression:
        if self.token.kind == self.ahead().kind == "identifier":
            raise self.unexpected("a type", suggestion(self.report, self.token.text, TYPES))
        if self.token.kind not in TYPES:
            return self.assignment()
        declaration = self.typed_name()
        if self.accept("="):
            declaration.value = self.assignment()
        return declaration

    def _semicolon(self) -> None:
        if self.accept(";"):
            return
        end = self.previous.end
        if self.token.kind != "}" and "\n" not in self.report.source.text[end : self.token.start]:
            raise self.unexpected("';'")
        self.report.error("syntax", Span(end, end + 1), "expected ';' at the end of the statement")

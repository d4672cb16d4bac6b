"""Parses a step-sequence program.

After an error it resumes at the next declaration or step, so as to report later errors too.
"""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TypeVar

from syntoniq.programs.budget import Exact
from syntoniq.programs.expressions import Expression, ExpressionParser, Name, precedence
from syntoniq.programs.mistakes import Mistake
from syntoniq.programs.tokens import END, NAME, Token, scan
from syntoniq.steps import syntax
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Span

T = TypeVar("T")

_LABEL = r"(?:[^\S\n]*+(?!//)[^\s;\]{}%s])*+"
_TOKEN = re.compile(
    rf"""
    (?: //.*
      | (?P<name>{NAME})
      | (?P<number>[0-9]+(?:\.[0-9]+)?|\.[0-9]+)
      | (?P<flag>\#{_LABEL % ""})
      | (?P<jump>@(?:[^\S\n]*{NAME}(?=[^\S\n]*\([^@\n]*\#)|{_LABEL % "#"}))
      | (?P<symbol>[=!<>]=|\|\||&&|\n|\S)
    ) [^\S\n]*
    """,
    re.VERBOSE,
)
_DECIMALS = 30
_SEPARATORS = ("\n", ";")
_ENDS_STEP = {*_SEPARATORS, "]", END}
_ENDS_VOICE = {*_ENDS_STEP, "|"}
_ENDS_VALUE = {*_ENDS_VOICE, ","}
_ENDS_OPERAND = {"name", "number", ")"}
_CONTINUES_BELOW = {"+", "*", "/", "%", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "?", "(", "{"}
_CONTINUES_ABOVE = {"&&", "||", "?", ":", ")", "}"}


def _joined(tokens: Iterable[Token]) -> list[Token]:
    """Drop the line ends that fall inside an expression."""
    kept: list[Token] = []
    for token in tokens:
        if token.kind in _CONTINUES_ABOVE and kept and kept[-1].kind == "\n":
            kept.pop()
        elif token.kind == "\n" and kept:
            last = kept[-1].kind
            subtracts = last == "-" and len(kept) > 1 and kept[-2].kind in _ENDS_OPERAND
            if last == "\n" or last in _CONTINUES_BELOW or subtracts:
                continue
        kept.append(token)
    return kept


class Parser(ExpressionParser):
    LEVELS = precedence("* / %", "+ -", "< <= > >=", "== !=", "&&", "||")

    def __init__(self, report: Report) -> None:
        super().__init__(report, _joined(scan(report, _TOKEN, ("true", "false"))))

    def program(self) -> syntax.Program:
        program = syntax.Program([], [], self.unread)
        while self.token.kind != END:
            match self._line(self._top_level, closer=END):
                case syntax.Declaration() as declaration:
                    program.declarations.append(declaration)
                case syntax.Control() as control:
                    program.controls.append(control)
        return program

    def _line(self, parse: Callable[[], T], closer: str) -> T | None:
        """Call `parse` on the text up to the next line end, semicolon or `closer`.

        Return None if the text is empty or has an error.
        """
        if self.token.kind in _SEPARATORS:
            self.take()
            return None
        first = self.index
        try:
            parsed = parse()
            if self.token.kind not in ("\n", ";", closer, END):
                raise self.unexpected("the end of the line", self._advice())
        except Mistake as mistake:
            mistake.tell(self.report)
            depth = 0
            while self.token.kind != END and (
                depth > 0 or self.token.kind not in (*_SEPARATORS, closer)
            ):
                kind = self.take().kind
                depth = max(0, depth + (kind == "[") - (kind == "]"))
            self.give_up_since(first)
            return None
        return parsed

    def _advice(self) -> str | None:
        if self.token.kind == "name":
            return "a comma goes between keys, | between voices and ; between steps"
        return "a single | goes between voices" if self.token.kind == ":" else None

    def _top_level(self) -> syntax.Declaration | syntax.Control:
        if self.token.kind == "$":
            return self._control()
        if self.token.kind != "name":
            hint = "a comment starts with //" if self.token.kind in ("flag", "/") else None
            raise self.unexpected("a declaration, such as Main = [ p: 60 ]", hint)
        name = self.take()
        parameters = self._list(lambda: self.expect("name", "a parameter's name"))
        self.expect("=")
        self.accept("\n")
        return syntax.Declaration(name, parameters, self._expression())

    def _list(self, parse: Callable[[], T]) -> list[T]:
        """Parse a list in round brackets, or return an empty one if no bracket follows."""
        items: list[T] = []
        if self.accept("("):
            while not self.accept(")"):
                items.append(self.nested(parse))
                if self.token.kind != ")":
                    self.expect(",", "',' or ')'")
                    self.accept("\n")
        return items

    def _expression(self) -> Expression:
        token = self.token
        # Nearly every value in a long piece is a bare number.
        if token.kind == "number" and self.ahead().kind in _ENDS_VALUE:
            return self.operand()
        start, value = token.start, self.operation()
        branches = []
        while self.accept("?"):
            branches.append((value, self.nested(self._expression)))
            self.expect(":")
            self.accept("\n")
            value = self.operation()
        return syntax.Choice(self.since(start), branches, value) if branches else value

    def operand(self) -> Expression:
        token = self.token
        if self.accept("number"):
            return syntax.Literal(token.span, self._number(token))
        if self.accept("name"):
            return self._reference(token)
        if self.accept("true") or self.accept("false"):
            return syntax.Literal(token.span, token.kind == "true")
        if self.accept("["):
            return self.nested(self._brackets)
        if token.kind not in ("(", "{"):
            hint = "in a branch, write it as a sequence: { [ @ top ] }"
            raise self.unexpected("a value", hint if token.kind in ("jump", "$") else None)
        self.take()
        if token.kind == "{" and self.accept("}"):
            return syntax.Brackets(self.since(token.start), [])
        inner = self.nested(self._expression)
        self.expect(")" if token.kind == "(" else "}")
        return inner

    def _number(self, token: Token) -> Exact:
        whole, _, decimals = token.text.partition(".")
        if not (decimals := decimals.rstrip("0")):
            return self.whole_number(whole)
        if len(decimals) > _DECIMALS:
            raise Mistake("limit", token.span, f"{token} has more than {_DECIMALS} decimal places")
        return self.whole_number(whole) + Fraction(int(decimals), 10 ** len(decimals))

    def _reference(self, name: Token) -> Expression:
        if self.token.kind != "(":
            return Name(name.span, name.text)
        arguments = self._list(self._argument)
        return syntax.Call(self.since(name.start), name, arguments)

    def _argument(self) -> syntax.Pair | Expression:
        if self.token.kind == "name" and self.ahead().kind in (":", ",", ")"):
            return self._pair()
        return self._expression()

    def _brackets(self) -> syntax.Brackets:
        opener, steps = self.previous, []
        while not self.accept("]"):
            if self._at_declaration():
                self.report.error("syntax", opener.span, "this '[' is never closed")
                break
            if step := self._line(self._step, closer="]"):
                steps.append(step)
        return syntax.Brackets(self.since(opener.start), steps)

    def _at_declaration(self) -> bool:
        """Whether the next line declares a sequence, or the file ends here."""
        if self.token.kind != "\n" or self.ahead().kind != "name":
            return self.token.kind == END
        distance = 2
        while self.ahead(distance).kind in ("(", "name", ",", ")"):
            distance += 1
        return self.ahead(distance).kind == "=" and self.ahead(distance + 1).kind == "["

    def _step(self) -> syntax.Step:
        start = self.token.start
        if self.token.kind == "$":
            return self._control()
        if self.token.kind == "flag":
            return self._named(_flag(self.take()))
        if self.token.kind == "jump":
            return self._jump(self.take())
        voices = [self._voice()]
        while self.accept("|"):
            voices.append(self._voice())
        return syntax.Voices(self.since(start), voices)

    def _jump(self, jump: Token) -> syntax.Jump:
        target = self._named(_flag(jump))
        if self.token.kind not in ("flag", "("):
            return syntax.Jump(jump.span, None, target)
        name = Token("name", target.label, jump.end - len(jump.text[1:].lstrip()), jump.end)
        sequence = self._reference(name)
        flag = _flag(self.expect("flag"))
        return syntax.Jump(self.since(jump.start), sequence, flag)

    def _named(self, flag: syntax.Flag) -> syntax.Flag:
        if not flag.label:
            raise Mistake("syntax", flag.span, f"expected a name after {self.previous}")
        return flag

    def _control(self) -> syntax.Control:
        self.take()
        return syntax.Control(self.expect("name", "'player' or 'head'"), self._pairs())

    def _voice(self) -> syntax.Message | syntax.Rest | Expression | None:
        while self.accept(","):
            pass
        token, after = self.token, self.ahead().kind
        if token.kind in _ENDS_VOICE:
            return None
        if token.kind == "-" and after in _ENDS_VOICE:
            self.take()
            return syntax.Rest()
        if token.kind == "name" and (after in (":", ",") or after in _ENDS_VOICE):
            pairs = self._pairs()
            return syntax.Message(self.since(token.start), pairs)
        if token.kind == "name" and after in ("number", "="):
            message = f"expected ':' after {token}"
            raise Mistake("syntax", Span(token.start, self.ahead().end), message)
        return self._expression()

    def _pairs(self) -> list[syntax.Pair]:
        pairs = [self._pair()]
        while self.accept(",") and self.token.kind not in _ENDS_VOICE:
            pairs.append(self._pair())
        return pairs

    def _pair(self) -> syntax.Pair:
        key = self.expect("name", "a key")
        return syntax.Pair(key, self._expression() if self.accept(":") else None)


def _flag(token: Token) -> syntax.Flag:
    return syntax.Flag(token.span, " ".join(token.text[1:].split()))

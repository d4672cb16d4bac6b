"""Parses Tonedef. After an error it goes on at the next statement, to find the rest."""

from syntoniq.programs.expressions import Expression
from syntoniq.programs.mistakes import Mistake, suggestion
from syntoniq.programs.tokens import END
from syntoniq.text.source import Span
from syntoniq.tonedef.lexicon import TYPES, Expressions
from syntoniq.tonedef.syntax import (
    Block,
    Declaration,
    Foreach,
    Function,
    If,
    Loop,
    Program,
    Return,
    Series,
    Statement,
)

_OUTSIDE = "a program is only functions, such as: int function main() { return 0; }"


class Parser(Expressions):
    def program(self) -> Program:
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
        return Program(functions, self.unread)

    def _past_function(self) -> bool:
        """Whether the cursor is at the start of the next function, or at the end of the file."""
        kind = self.token.kind
        return kind == END or (kind in TYPES and self.ahead().kind == "function")

    def _function(self) -> Function:
        if self.token.kind not in TYPES:
            raise self.unexpected("a function's type", _OUTSIDE)
        type = self.type()
        if not self.accept("function"):
            raise self.unexpected("'function'", _OUTSIDE)
        name = self.name()
        self.expect("(")
        parameters: list[Declaration] = []
        while not self.accept(")"):
            if parameters:
                self.expect(",", "',' or ')'")
            parameters.append(self.typed_name())
        return Function(type, name, parameters, self._block())

    def _block(self) -> Block:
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
        return Block(statements)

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

    def _statement(self) -> Statement:
        start = self.token.start
        if self.token.kind == "{":
            return self.nested(self._block)
        if self.accept("if"):
            return self._if()
        if self.accept("while"):
            condition = self._condition()
            return Loop(self.since(start), None, condition, None, self._body())
        if self.accept("for"):
            self.expect("(")
            first = None if self.token.kind == ";" else self._clause()
            self.expect(";")
            test, step = self._up_to(";"), self._up_to(")")
            return Loop(self.since(start), first, test, step, self._body())
        if self.accept("foreach"):
            self.expect("(")
            variable = self.typed_name()
            self.expect("in")
            values = self.series()
            self.expect(")")
            return Foreach(self.since(start), variable, values, self._body())
        if self.accept(";"):
            return Block([])
        statement: Statement
        if self.accept("return"):
            value = None if self.token.kind in (";", "}") else self.series()
            statement = Return(self.since(start), value)
        else:
            statement = self._clause()
        self._semicolon()
        return statement

    def _body(self) -> Statement:
        return self.nested(self._block if self.token.kind == "{" else self._statement)

    def _if(self) -> If:
        branches = [(self._condition(), self._body())]
        while self.accept("else"):
            if not self.accept("if"):
                return If(branches, self._body())
            branches.append((self._condition(), self._body()))
        return If(branches, None)

    def _condition(self) -> Expression:
        self.expect("(")
        condition = self.series()
        self.expect(")")
        return condition

    def _up_to(self, closer: str) -> Expression | None:
        expression = None if self.token.kind == closer else self.series()
        self.expect(closer)
        return expression

    def _clause(self) -> Expression:
        """Parse declarations and expressions, with commas between."""
        start = self.token.start
        items = [self._declaration_or_assignment()]
        while self.accept(","):
            items.append(self._declaration_or_assignment())
        return items[0] if len(items) == 1 else Series(self.since(start), items)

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

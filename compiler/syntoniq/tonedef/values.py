"""Checks the types in an expression, and makes the closure that works out its value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from syntoniq.programs.budget import Budget
from syntoniq.programs.expressions import Chain, Expression, Name, Unary
from syntoniq.programs.mistakes import Mistake, suggestion
from syntoniq.programs.tokens import Token
from syntoniq.text.diagnostics import Report, shortened
from syntoniq.text.source import Span
from syntoniq.tonedef import closures
from syntoniq.tonedef.operators import hint_for, meaning_of
from syntoniq.tonedef.phrases import Site
from syntoniq.tonedef.scopes import Routine, Run, Scope, Variable
from syntoniq.tonedef.syntax import Assignment, Call, Declaration, Literal, SequenceLiteral, Series
from syntoniq.tonedef.types import INITIAL_VALUES, Conversion, Type, bounded_int, conversions

_LOGIC = {"&&": False, "||": True}
"""For `&&` and `||`, the value of an operand that decides the result and skips the rest."""


@dataclass(slots=True)
class Value:
    type: Type | None
    """The expression's type, or None after an error, so that one mistake is reported once."""
    run: Run


_IN_ERROR = Value(None, closures.constant(None))


class Values:
    def __init__(
        self, report: Report, budget: Budget, routines: dict[str, Routine], unread: set[str]
    ) -> None:
        self.report = report
        self.budget = budget
        self.scope = Scope(report)
        self.steps = 0
        """The budget steps that it would take to run, once, all the code checked so far."""
        self.depth = 1
        self.unread = unread
        self._routines = routines

    def check(self, expression: Expression) -> Value:
        self.steps += 1
        self.depth += 1
        value = _CHECKS[type(expression)](self, expression)
        self.depth -= 1
        return value

    def check_as(self, wanted: Type | None, expression: Expression, role: str) -> Run:
        """Check an expression and convert it to `wanted`. `role` completes "... must be an int"."""
        value = self.check(expression)
        return self._converted(value, wanted, expression, role)

    def _converted(
        self,
        value: Value,
        wanted: Type | None,
        expression: Expression,
        role: str,
        warned: bool = False,
    ) -> Run:
        if value.type is wanted or value.type is None or wanted is None:
            return value.run
        if (path := self._conversion_path(value.type, wanted)) is None:
            message = f"{role} must be {wanted.with_article}, not {value.type.with_article}"
            self.report.error("type", expression.span, message)
            return value.run
        if not warned:
            path = tuple([self._warning_of_loss(conversion) for conversion in path])
        run = closures.converted(value.run, path, Site(expression.span, self.budget))
        if not isinstance(expression, Literal):
            return run
        try:
            return closures.constant(run([]))
        except Mistake as mistake:
            mistake.tell(self.report)
            return run

    def _warning_of_loss(self, conversion: Conversion) -> Conversion:
        """The same conversion, which warns the first time that it drops part of a value."""
        convert, _, loss = conversion

        def apply(value: Any, at: Site) -> Any:
            nonlocal loss
            result = convert(value, at)
            if loss and (message := loss(value)):
                loss = None
                self.report.warning("rounded", at.span, message)
            return result

        return conversion._replace(apply=apply) if loss else conversion

    def _check_whole_interval(self, interval: Expression) -> None:
        """Warns of an interval such as `1/2`, whose fraction is lost before any conversion."""
        match interval:
            case Chain(first=Literal(value=int(top)), links=[(sign, Literal(value=int(bottom)))]):
                if sign.kind == "/" and bottom and top % bottom:
                    message = f"/ works on ints, so this interval is rounded to {top // bottom}"
                    self.report.warning("rounded", interval.span, message)

    def _conversion_path(self, given: Type, wanted: Type) -> tuple[Conversion, ...] | None:
        path = conversions(given, wanted)
        for conversion in path or ():
            self.steps += conversion.steps + 1
        return path

    def _literal(self, literal: Literal) -> Value:
        return Value(literal.type, closures.constant(literal.value))

    def _sequence(self, sequence: SequenceLiteral) -> Value:
        items = [(self.check_as(Type.INT, i, "a sequence's item"), i.span) for i in sequence.items]
        for item in sequence.items:
            self._check_whole_interval(item)
        self.steps += 3 + len(items)
        return Value(Type.SEQUENCE, lambda frame: tuple([(run(frame), at) for run, at in items]))

    def _variable(self, name: str, span: Span) -> Variable:
        if variable := self.scope.variables.get(name):
            return variable
        if name in self._routines:
            message = f"'{shortened(name)}' is a function, not a variable"
            self.report.error("unknown-name", span, message, hint="call it with brackets")
        elif name not in self.unread:
            message = f"there is no variable '{shortened(name)}' in scope"
            hint = suggestion(self.report, name, self.scope.variables)
            self.report.error("unknown-name", span, message, hint=hint)
        return Variable(None, 0, span)

    def _name(self, name: Name) -> Value:
        type, slot, _ = self._variable(name.text, name.span)
        return Value(type, lambda frame: frame[slot])

    def _assignment(self, assignment: Assignment) -> Value:
        name = assignment.name
        type, slot, _ = self._variable(name.text, name.span)
        run = self.check_as(type, assignment.value, f"the value of {name}")
        return Value(type, closures.assigned(slot, run))

    def _declaration(self, declaration: Declaration) -> Value:
        run = closures.constant(INITIAL_VALUES.get(declaration.type))
        if declaration.value:
            wanted = declaration.type if declaration.type in INITIAL_VALUES else None
            run = self.check_as(wanted, declaration.value, f"the value of {declaration.name}")
        type, slot, _ = self.scope.declare(declaration)
        return Value(type, closures.assigned(slot, run))

    def _series(self, series: Series) -> Value:
        values = [self.check(item) for item in series.items]
        runs = [value.run for value in values]
        return Value(values[-1].type, lambda frame: [run(frame) for run in runs][-1])

    def _unary(self, unary: Unary) -> Value:
        role = f"the operand of {unary.operator}"
        if unary.operator.kind == "!":
            run = self.check_as(Type.BOOL, unary.operand, role)
            return Value(Type.BOOL, lambda frame: not run(frame))
        value, at = self.check(unary.operand), Site(unary.span, self.budget)
        self.steps += 2
        if value.type in (Type.BEAT, Type.NOTE):
            run = self._converted(value, Type.BEAT, unary.operand, role)
            return Value(Type.BEAT, lambda frame: at.budget.exact(-run(frame), at.span))
        run = self._converted(value, Type.INT, unary.operand, role)
        return Value(value.type and Type.INT, lambda frame: bounded_int(-run(frame), at))

    def _chain(self, chain: Chain) -> Value:
        operator = chain.links[0][0]
        if operator.kind in _LOGIC:
            operands = (chain.first, *(operand for _, operand in chain.links))
            runs = [self.check_as(Type.BOOL, o, f"an operand of {operator}") for o in operands]
            return Value(Type.BOOL, closures.short_circuit(runs, _LOGIC[operator.kind]))
        first = self.check(chain.first)
        type = first.type
        links: list[closures.Link] = []
        for operator, operand in chain.links:
            # A note points at all of the expression that made it, and anything else at its sign.
            span = chain.span if operator.kind in (":", "^", "^^") else operator.span
            type = self._link(type, operator, operand, Site(span, self.budget), links)
        return Value(type, closures.chained(first.run, links))

    def _link(
        self,
        left: Type | None,
        operator: Token,
        operand: Expression,
        at: Site,
        links: list[closures.Link],
    ) -> Type | None:
        """Check one binary operation, append it to `links`, and return the type of its result."""
        right, symbol = self.check(operand), operator.kind
        if left is None or right.type is None:
            return None
        if not (meaning := meaning_of(symbol, left, right.type)):
            message = f"{operator} cannot take {left.with_article} and {right.type.with_article}"
            hint = hint_for(symbol, left, right.type)
            self.report.error("type", operator.span, message, hint=hint)
            return None
        if symbol in ("^", "^^"):
            self._check_whole_interval(operand)
        rounds = symbol in ("*", "/", "%") and bool({left, right.type} & {Type.BEAT, Type.NOTE})
        if rounds:
            message = f"{operator} works on ints, so a beat is rounded down first"
            hint = "scale a beat with //: b // 2 is half of b, and b // (1//2) is twice b"
            self.report.warning("rounded", operator.span, message, hint=hint)
        self.steps += meaning.steps
        apply = meaning.apply
        if left is not meaning.left:
            apply = closures.converting_left(apply, self._conversion_path(left, meaning.left) or ())
        links.append((apply, self._converted(right, meaning.right, operand, "it", rounds), at))
        return meaning.result

    def _call(self, call: Call) -> Value:
        name = call.name
        routine = self._routines.get(name.text)
        if not routine or len(routine.parameters) != len(call.arguments):
            self._refuse(call, routine)
            return _IN_ERROR
        pairs = enumerate(zip(routine.parameters, call.arguments, strict=True), 1)
        runs = [
            self.check_as(None if type is Type.VOID else type, value, f"argument {n} of {name}")
            for n, (type, value) in pairs
        ]
        self.steps += 4
        at = Site(call.span, self.budget)
        return Value(routine.type, closures.called(routine, runs, at, self.depth))

    def _refuse(self, call: Call, routine: Routine | None) -> None:
        name = call.name
        for argument in call.arguments:
            self.check(argument)
        if routine:
            takes = f"({', '.join(routine.parameters)})" if routine.parameters else "no arguments"
            message = f"{name} takes {takes}, but is given {len(call.arguments)}"
            self.report.error("arguments", call.span, message)
        elif name.text not in self.unread:
            hint = suggestion(self.report, name.text, self._routines)
            self.report.error("unknown-name", name.span, f"there is no function {name}", hint=hint)


_CHECKS: dict[type[Expression], Callable[[Values, Any], Value]] = {
    Literal: Values._literal,
    SequenceLiteral: Values._sequence,
    Name: Values._name,
    Assignment: Values._assignment,
    Declaration: Values._declaration,
    Series: Values._series,
    Unary: Values._unary,
    Chain: Values._chain,
    Call: Values._call,
}

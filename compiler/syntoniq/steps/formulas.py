"""Checks the names in an expression, and makes the closure that works out its value.

Numbers are exact, and no operator converts a value to another type.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from syntoniq.programs.budget import Budget, Exact
from syntoniq.programs.expressions import Chain, Expression, Name, Unary
from syntoniq.programs.mistakes import Mistake, suggestion
from syntoniq.programs.tokens import Token
from syntoniq.steps import syntax
from syntoniq.steps.clips import (
    Arguments,
    Clip,
    Clips,
    Formula,
    Pattern,
    Run,
    Together,
    Value,
    as_boolean,
    as_number,
    kind_of,
)
from syntoniq.text.diagnostics import Report, shortened
from syntoniq.text.source import Span

_ARITHMETIC: dict[str, Callable[[Any, Any], Exact]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "%": operator.mod,
}
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def _undefined(arguments: Arguments) -> Value:
    return None


@dataclass(slots=True)
class Definition:
    """A declaration, with the closure that evaluates it."""

    declaration: syntax.Declaration
    parameters: dict[str, int]
    run: Run = _undefined
    """The closure that evaluates the declaration.

    It is set when the declaration is checked, which may be after its uses are checked.
    """
    cost: int = 0
    _known: list[Value | Mistake] = field(default_factory=list)
    _in_progress: bool = False

    def constant(self, budget: Budget, span: Span, depth: int) -> Value:
        """Evaluate a declaration that has no parameters, once, keeping its value or its error."""
        if self._in_progress:
            name = self.declaration.name
            raise Mistake("circular", span, f"{name} is defined in terms of itself")
        if not self._known:
            self._in_progress = True
            try:
                self._known.append(budget.call(self.run, (), span, depth))
            except Mistake as mistake:
                self._known.append(mistake)
            finally:
                self._in_progress = False
        if isinstance(known := self._known[0], Mistake):
            raise known.with_traceback(None)
        return known


@dataclass
class Names:
    """The definitions, report and budget that all the declarations of a program share."""

    definitions: dict[str, Definition]
    unread: set[str]
    report: Report
    budget: Budget
    clips: Clips


class Formulas:
    def __init__(
        self,
        names: Names,
        parameters: dict[str, int],
        pattern_of: Callable[[syntax.Brackets], Pattern],
    ) -> None:
        self.cost = 0
        """A running total of what the expressions checked so far cost to work out."""
        self._names = names
        self._report = names.report
        self._parameters = parameters
        self._pattern_of = pattern_of
        self._depth = 1

    def check(self, expression: Expression) -> Formula:
        self.cost += 3
        if isinstance(expression, syntax.Literal):
            value = expression.value
            return Formula(lambda arguments: value, expression.span)
        self._depth += 1
        run = self._run(expression)
        self._depth -= 1
        return Formula(run, expression.span)

    def value_of(self, pair: syntax.Pair) -> Formula:
        """Check the value of a `key: value` pair, and return its formula.

        A key with no value stands for the parameter or declaration of the same name. If there is
        none, the value is undefined.
        """
        key = pair.key
        if pair.value or self.knows(key.text):
            return self.check(pair.value or Name(key.span, key.text))
        if key.text not in self._names.unread:
            message = f"{key} has no value here, and nothing of that name is declared"
            self._report.warning("undefined", key.span, message, hint=self._hint(key.text))
        return Formula(_undefined, key.span)

    def knows(self, name: str) -> bool:
        return name in self._parameters or name in self._names.definitions

    def of_pattern(self, pattern: Pattern) -> Run:
        clip_of = self._names.clips.of
        return lambda arguments: clip_of(pattern, arguments)

    def _run(self, expression: Expression) -> Run:
        budget = self._names.budget
        match expression:
            case Name():
                return self._name(expression)
            case syntax.Call():
                return self._call(expression)
            case syntax.Brackets():
                return self.of_pattern(self._pattern_of(expression))
            case Unary():
                return _unary(expression.operator, self.check(expression.operand), budget)
            case syntax.Choice():
                branches = [(self.check(c), self.check(v)) for c, v in expression.branches]
                return _choice(branches, self.check(expression.otherwise))
        assert isinstance(expression, Chain)
        first = self.check(expression.first)
        links = [(sign, self.check(operand)) for sign, operand in expression.links]
        self.cost += 4 * len(links)
        if (sign := links[0][0]).kind in ("&&", "||"):
            return _logical(sign, [first, *(o for _, o in links)], self._names.clips)
        return _chained(first, links, budget)

    def _hint(self, name: str) -> str | None:
        return suggestion(self._report, name, chain(self._parameters, self._names.definitions))

    def _definition(self, name: str, span: Span) -> Definition | None:
        definition = self._names.definitions.get(name)
        if not definition and name not in self._names.unread:
            message = f"'{shortened(name)}' is not declared"
            self._report.error("unknown-name", span, message, hint=self._hint(name))
        return definition

    def _name(self, name: Name) -> Run:
        if (index := self._parameters.get(name.text)) is not None:
            return lambda arguments: arguments[index]
        if not (definition := self._definition(name.text, name.span)):
            return _undefined
        self._require(definition, {}, name.span)
        budget, depth = self._names.budget, self._depth
        return lambda arguments: definition.constant(budget, name.span, depth)

    def _call(self, call: syntax.Call) -> Run:
        name = call.name
        if name.text in self._parameters:
            self._report.error("arguments", call.span, f"the parameter {name} takes no arguments")
            return _undefined
        if not (definition := self._definition(name.text, name.span)):
            return _undefined
        given = self._arguments(call, definition)
        budget, depth = self._names.budget, self._depth
        if not definition.parameters:
            return lambda arguments: definition.constant(budget, call.span, depth)
        runs = [given[index].run for index in sorted(given)]

        def run(arguments: Arguments) -> Value:
            budget.left -= 6 + definition.cost
            return budget.call(definition.run, (*[r(arguments) for r in runs],), call.span, depth)

        return run

    def _arguments(self, call: syntax.Call, definition: Definition) -> dict[int, Formula]:
        """Return a call's checked arguments by parameter index. Unnamed ones go by position."""
        parameters, given = definition.parameters, {}
        complete = True
        for position, argument in enumerate(call.arguments):
            index: int | None = position
            if isinstance(argument, Expression):
                span, formula = argument.span, self.check(argument)
            elif argument.value or argument.key.text in parameters:
                span, formula = argument.key.span, self.value_of(argument)
                index = parameters.get(argument.key.text)
            else:
                span = argument.key.span
                formula = self.check(Name(span, argument.key.text))
            if index is not None and index < len(parameters) and index not in given:
                given[index] = formula
                continue
            complete, hint = False, None
            message = f"{call.name} has no parameter left for this argument"
            if index is None and isinstance(argument, syntax.Pair):
                message = f"{call.name} has no parameter {argument.key}"
                hint = suggestion(self._report, argument.key.text, parameters)
            self._report.error("arguments", span, message, hint=hint)
        if complete:
            self._require(definition, given, call.span)
        return given

    def _require(self, definition: Definition, given: dict[int, Formula], span: Span) -> None:
        if len(given) < len(definition.parameters):
            missing = next(p for p, index in definition.parameters.items() if index not in given)
            message = f"{definition.declaration.name} needs a value for '{shortened(missing)}'"
            self._report.error("arguments", span, message)


def _unary(sign: Token, operand: Formula, budget: Budget) -> Run:
    if sign.kind == "!":
        return lambda arguments: not as_boolean(operand.run(arguments), operand.span)
    return lambda arguments: budget.exact(-operand.number(arguments), operand.span)


def _chained(first: Formula, links: list[tuple[Token, Formula]], budget: Budget) -> Run:
    operations = [(_operation(sign, budget), operand.run) for sign, operand in links]

    def run(arguments: Arguments) -> Value:
        result = first.run(arguments)
        for apply, operand in operations:
            result = apply(result, operand(arguments))
        return result

    return run


def _logical(sign: Token, operands: list[Formula], clips: Clips) -> Run:
    """Make the closure that evaluates `&&` or `||`.

    On booleans the operator short-circuits. On sequences it gives a clip that plays them together.
    """
    first, *others = operands
    decisive = sign.kind == "||"
    pattern = Pattern([Together(sign.span, waits_for_all=not decisive)])

    def run(arguments: Arguments) -> Value:
        value = first.run(arguments)
        if isinstance(value, Clip):
            return clips.of(pattern, (value, *[other.clip(arguments) for other in others]))
        result = as_boolean(value, first.span)
        for other in others:
            if result is decisive:
                break
            result = as_boolean(other.run(arguments), other.span)
        return result

    return run


def _choice(branches: list[tuple[Formula, Formula]], otherwise: Formula) -> Run:
    def run(arguments: Arguments) -> Value:
        for condition, chosen in branches:
            if as_boolean(condition.run(arguments), condition.span):
                return chosen.run(arguments)
        return otherwise.run(arguments)

    return run


def _operation(sign: Token, budget: Budget) -> Callable[[Value, Value], Value]:
    symbol, span = sign.kind, sign.span
    compare, work = _COMPARISONS.get(symbol), _ARITHMETIC.get(symbol)

    def apply(left: Value, right: Value) -> Value:
        if type(left) is not int or type(right) is not int:
            kinds = kind_of(left), kind_of(right)
            if symbol in ("==", "!=") and kinds == ("a boolean", "a boolean"):
                return (left == right) == (symbol == "==")
            if kinds != ("a number", "a number"):
                raise Mistake("type", span, f"{sign} cannot take {kinds[0]} and {kinds[1]}")
            budget.spend(40)
            left, right = as_number(left, span), as_number(right, span)
        if compare:
            return compare(left, right)
        if not right and symbol in ("/", "%"):
            raise Mistake("value", span, "division by zero")
        return budget.exact(work(left, right), span) if work else budget.quotient(left, right, span)

    return apply

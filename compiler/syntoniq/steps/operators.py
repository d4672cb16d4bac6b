"""What the operators do. Numbers are exact, and nothing converts to another type."""

import operator
from collections.abc import Callable
from typing import Any

from syntoniq.programs.budget import Budget, Exact
from syntoniq.programs.mistakes import Mistake
from syntoniq.programs.tokens import Token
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


def unary(sign: Token, operand: Formula, budget: Budget) -> Run:
    if sign.kind == "!":
        return lambda arguments: not as_boolean(operand.run(arguments), operand.span)
    return lambda arguments: budget.exact(-operand.number(arguments), operand.span)


def chained(first: Formula, links: list[tuple[Token, Formula]], budget: Budget) -> Run:
    operations = [(_operation(sign, budget), operand.run) for sign, operand in links]

    def run(arguments: Arguments) -> Value:
        result = first.run(arguments)
        for apply, operand in operations:
            result = apply(result, operand(arguments))
        return result

    return run


def logical(sign: Token, operands: list[Formula], clips: Clips) -> Run:
    """`&&` and `||` stop at the boolean that settles them, and play sequences together."""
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


def choice(branches: list[tuple[Formula, Formula]], otherwise: Formula) -> Run:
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

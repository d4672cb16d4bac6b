"""Builds the closures that a checked Tonedef program is made of. Calling them runs it."""

from collections.abc import Callable
from typing import Any

from syntoniq.programs.budget import Budget, Runaway
from syntoniq.tonedef.phrases import Site
from syntoniq.tonedef.scopes import Frame, Routine, Run
from syntoniq.tonedef.types import Conversion

Operation = Callable[[Any, Any, Site], Any]
Link = tuple[Operation, Run, Site]
"""One operation in a chain like `a + b - c`: the operator, its right operand and its `Site`."""


def constant(value: object) -> Run:
    return lambda frame: value


def assigned(slot: int, value: Run) -> Run:
    def run(frame: Frame) -> Any:
        result = frame[slot] = value(frame)
        return result

    return run


def converted(value: Run, path: tuple[Conversion, ...], at: Site) -> Run:
    def run(frame: Frame) -> Any:
        result = value(frame)
        for convert, _, _ in path:
            result = convert(result, at)
        return result

    return run


def converting_left(operation: Operation, path: tuple[Conversion, ...]) -> Operation:
    def apply(left: Any, right: Any, at: Site) -> Any:
        for convert, _, _ in path:
            left = convert(left, at)
        return operation(left, right, at)

    return apply


def chained(first: Run, links: list[Link]) -> Run:
    if len(links) == 1:
        [(operation, second, at)] = links
        return lambda frame: operation(first(frame), second(frame), at)

    def run(frame: Frame) -> Any:
        result = first(frame)
        for operation, operand, at in links:
            result = operation(result, operand(frame), at)
        return result

    return run


def short_circuit(operands: list[Run], decisive: bool) -> Run:
    def run(frame: Frame) -> bool:
        for operand in operands:
            if bool(operand(frame)) is decisive:
                return decisive
        return not decisive

    return run


def called(routine: Routine, arguments: list[Run], at: Site, depth: int) -> Run:
    if built_in := routine.built_in:
        return lambda frame: built_in(arguments[0](frame), at)
    span, call = at.span, at.budget.call
    return lambda frame: call(routine.body, [run(frame) for run in arguments], span, depth)


def block(statements: list[tuple[Run, bool]], steps: int, budget: Budget) -> Run:
    """Make the closure of a block. Each statement comes with whether it can return a value."""

    def run(frame: Frame) -> Any:
        budget.left -= steps
        for statement, can_return in statements:
            result = statement(frame)
            if can_return and result is not None:
                return result
        return None

    return run


def branching(branches: list[tuple[Run, int, Run]], budget: Budget) -> Run:
    """Make the closure of an `if`. Each branch is a condition, its cost in steps, and a body."""

    def run(frame: Frame) -> Any:
        for condition, steps, body in branches:
            budget.left -= steps
            if condition(frame):
                return body(frame)
        return None

    return run


def looping(condition: Run, body: Run, step: Run, steps: int, at: Site) -> Run:
    """Make the closure of a `for` or `while`. `steps` is the cost of starting each round."""
    budget = at.budget

    def run(frame: Frame) -> Any:
        left = budget.left
        try:
            while condition(frame):
                budget.spend(steps)
                if (result := body(frame)) is not None:
                    return result
                step(frame)
        except Runaway as runaway:
            runaway.suspect(at.span, left)
            raise
        return None

    return run


def visiting(items: Run, slot: int, body: Run, at: Site) -> Run:
    """Make the closure of a `foreach` loop.

    `items` must return a new list of the values to loop over, in reverse order.
    """

    def run(frame: Frame) -> Any:
        waiting = items(frame)

        def advance(frame: Frame) -> bool:
            if not waiting:
                return False
            frame[slot] = waiting.pop()
            return True

        at.budget.spend(20 + len(waiting))
        return looping(advance, body, constant(None), 4, at)(frame)

    return run

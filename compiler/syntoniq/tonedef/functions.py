"""Checks a program's functions and their statements, before anything runs."""

from collections.abc import Callable
from typing import Any

from syntoniq.programs.budget import Budget, Runaway
from syntoniq.programs.expressions import Expression
from syntoniq.programs.mistakes import suggestion
from syntoniq.text.diagnostics import GiveUp, Report
from syntoniq.text.source import NOWHERE
from syntoniq.tonedef import closures
from syntoniq.tonedef.output import ProgramOutput
from syntoniq.tonedef.phrases import Site
from syntoniq.tonedef.scopes import Frame, Routine, Run
from syntoniq.tonedef.syntax import Block, Foreach, Function, If, Loop, Program, Return, Statement
from syntoniq.tonedef.types import Type
from syntoniq.tonedef.values import Values

_MAIN = "a program starts at: int function main() { ... }"
_RETURNED = closures.constant(True)
"""The value that a `return` statement yields in a void function.

Any value but None would do, since None means that a statement did not return.
"""


def check_program(
    program: Program, report: Report, budget: Budget, output: ProgramOutput
) -> Callable[[], None] | None:
    """Check a Tonedef program, and return a function that runs its `main`.

    The caller must not call the returned function if any error was reported.
    """
    routines = {
        "play": Routine(Type.VOID, [Type.PHRASE], output.play),
        "print": Routine(Type.VOID, [Type.STRING], output.print),
    }
    defined: dict[str, Function] = {}
    for function in program.functions:
        name = function.name
        if earlier := defined.get(name.text):
            related = [(earlier.name.span, "it is defined here")]
            report.error("duplicate", name.span, f"{name} is already defined", related=related)
        elif name.text in routines:
            report.error("duplicate", name.span, f"{name} is built in, and cannot be defined again")
        else:
            defined[name.text] = function
            routines[name.text] = Routine(function.type, [p.type for p in function.parameters])
    for function in program.functions:
        body = _Statements(function, Values(report, budget, routines, program.unread)).check()
        if defined.get(function.name.text) is function:
            routines[function.name.text].body = body
    if not (main := defined.get("main")):
        if not report.failed or not program.unread:
            hint = _MAIN
            if misspelt := next((n for n in defined if suggestion(report, n, ["main"])), None):
                hint = f"{_MAIN}. Should {defined[misspelt].name} be 'main'?"
            report.error("no-main", NOWHERE, "there is no function 'main'", hint=hint)
        return None
    if main.type is not Type.INT or main.parameters:
        message = "'main' must return an int and have no parameters"
        report.error("type", main.name.span, message, hint=_MAIN)

    def run() -> None:
        try:
            routines["main"].body([])
        except Runaway as runaway:
            runaway.tell(report, main.name.span)
            raise GiveUp from None

    return run


class _Statements:
    def __init__(self, function: Function, values: Values) -> None:
        self._function = function
        self._values = values
        self._scope = values.scope
        self._report = values.report
        self._budget = values.budget

    def check(self) -> Run:
        function, budget = self._function, self._budget
        for parameter in function.parameters:
            self._scope.declare(parameter)
            if parameter.name.text == function.name.text:
                message = "a parameter cannot have the name of its function"
                self._report.error("duplicate", parameter.name.span, message)
        returns = any(isinstance(statement, Return) for statement in function.body.statements)
        if function.type is not Type.VOID and not returns and "return" not in self._values.unread:
            self._report.error(
                "no-return",
                function.name.span,
                f"{function.name} must return {function.type.with_article}",
                hint="it needs a 'return' in its outermost block, outside every 'if' and loop",
            )
        body = self._block(function.body)
        room = [None] * max(0, self._scope.slots - len(function.parameters))

        def run(frame: Frame) -> Any:
            budget.left -= len(room)
            return body(frame + room)

        return run if room else body

    def _block(self, body: Statement) -> Run:
        """Check a block and make its closure.

        The closure charges the budget for its statements on entry, so outer blocks do not.
        """
        values = self._values
        before = values.steps
        values.depth += 1
        with self._scope.block():
            statements = body.statements if isinstance(body, Block) else [body]
            runs = [(self._statement(s), not isinstance(s, Expression)) for s in statements]
        values.depth -= 1
        return closures.block(runs, 2 + len(runs) + self._steps_since(before), self._budget)

    def _steps_since(self, before: int) -> int:
        steps, self._values.steps = self._values.steps - before, before
        return steps

    def _statement(self, statement: Statement) -> Run:
        match statement:
            case Expression():
                return self._values.check(statement).run
            case Block():
                return self._block(statement)
            case If():
                return self._if(statement)
            case Loop():
                return self._loop(statement)
            case Foreach():
                return self._foreach(statement)
            case Return():
                return self._return(statement)

    def _condition(self, condition: Expression | None) -> Run:
        if condition is None:
            return closures.constant(True)
        return self._values.check_as(Type.BOOL, condition, "a condition")

    def _effect(self, expression: Expression | None) -> Run:
        return self._values.check(expression).run if expression else closures.constant(None)

    def _if(self, statement: If) -> Run:
        branches = []
        otherwise = [(None, statement.otherwise)] if statement.otherwise else []
        for condition, body in (*statement.branches, *otherwise):
            before = self._values.steps
            test = self._condition(condition)
            branches.append((test, 2 + self._steps_since(before), self._block(body)))
        return closures.branching(branches, self._budget)

    def _loop(self, loop: Loop) -> Run:
        with self._scope.block():
            start = self._effect(loop.start)
            before = self._values.steps
            condition, step = self._condition(loop.condition), self._effect(loop.step)
            # These stay in the total as well, for the test that ends the loop.
            steps = 3 + self._values.steps - before
            body = self._block(loop.body)
        rounds = closures.looping(condition, body, step, steps, Site(loop.span, self._budget))
        return closures.block([(start, False), (rounds, True)], 3, self._budget)

    def _foreach(self, loop: Foreach) -> Run:
        at, type = Site(loop.span, self._budget), loop.variable.type
        wanted = {Type.INT: Type.SEQUENCE, Type.CHORD: Type.PHRASE}.get(type)
        if not wanted:
            message = "'foreach' visits each int in a sequence, or each chord in a phrase"
            self._report.error("type", loop.variable.span, message)
        value = self._values.check_as(wanted, loop.values, f"what holds each {type}")

        def items(frame: Frame) -> list[Any]:
            if type is Type.INT:
                return [interval for interval, _ in reversed(value(frame))]
            return list(reversed(value(frame).chords(at)))

        with self._scope.block():
            slot = self._scope.declare(loop.variable).slot
            return closures.visiting(items, slot, self._block(loop.body), at)

    def _return(self, statement: Return) -> Run:
        name, type = self._function.name, self._function.type
        if type is Type.VOID:
            if statement.value:
                self._values.check(statement.value)
                self._report.error("type", statement.span, f"{name} is void, so returns no value")
            return _RETURNED
        if not statement.value:
            self._report.error("type", statement.span, f"{name} must return {type.with_article}")
            return _RETURNED
        return self._values.check_as(type, statement.value, f"what {name} returns")

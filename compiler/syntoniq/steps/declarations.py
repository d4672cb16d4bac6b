"""Checks a whole program, and finds where its playing starts."""

from syntoniq.programs.budget import Budget
from syntoniq.programs.mistakes import Mistake, suggestion
from syntoniq.programs.tokens import Token
from syntoniq.steps import syntax
from syntoniq.steps.clips import Clip, Clips, Formula, Nest, Pattern, Value, kind_of, missing_flag
from syntoniq.steps.formulas import Definition, Names
from syntoniq.steps.patterns import Patterns
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import NOWHERE

_STARTS = ("Root", "Main")


class Declarations:
    def __init__(self, program: syntax.Program, report: Report, budget: Budget) -> None:
        self._program = program
        self._report = report
        self._names = Names({}, program.unread, report, budget, Clips(budget))

    def opening(self) -> Clip | None:
        """Return a clip of the top-level controls and the main sequence, or None on error."""
        self._check_declarations()
        top_level = Patterns(self._names, {})
        steps = [step for control in self._program.controls for step in top_level.control(control)]
        if self._report.failed:
            return None
        constants = self._constants()
        if self._report.failed:
            return None
        name = self._start(constants)
        steps.append(Nest(name.span, Formula(lambda arguments: constants[name.text], name.span)))
        return Clip(Pattern(steps), ())

    def _check_declarations(self) -> None:
        definitions = self._names.definitions
        declared = [Definition(d, self._parameters(d)) for d in self._program.declarations]
        for definition in declared:
            name = definition.declaration.name
            if (first := definitions.setdefault(name.text, definition)) is not definition:
                self._twice(name, first.declaration.name)
        jumps = []
        flags: dict[str, dict[str, None]] = {}
        for definition in declared:
            value = definition.declaration.value
            patterns = Patterns(self._names, definition.parameters)
            definition.run = patterns.formulas.check(value).run
            definition.cost = patterns.formulas.cost
            jumps += patterns.outer_jumps
            if isinstance(value, syntax.Brackets):
                written = [step.key for step in value.steps if isinstance(step, syntax.Flag)]
                flags.setdefault(definition.declaration.name.text, dict.fromkeys(written))
        for target, flag in jumps:
            if flag.key and target in flags and flag.key not in flags[target]:
                hint = suggestion(self._report, flag.key, flags[target])
                missing_flag(flag.label, flag.span, hint).tell(self._report)

    def _parameters(self, declaration: syntax.Declaration) -> dict[str, int]:
        seen: dict[str, Token] = {}
        for parameter in declaration.parameters:
            if (first := seen.setdefault(parameter.text, parameter)) is not parameter:
                self._twice(parameter, first)
        return {name: index for index, name in enumerate(seen)}

    def _twice(self, name: Token, first: Token) -> None:
        related = [(first.span, "it is declared here")]
        self._report.error("duplicate", name.span, f"{name} is already declared", related=related)

    def _constants(self) -> dict[str, Value]:
        constants, told = {}, set()
        for name, definition in self._names.definitions.items():
            if definition.parameters:
                continue
            try:
                span = definition.declaration.name.span
                constants[name] = definition.constant(self._names.budget, span, 1)
            except Mistake as mistake:
                if mistake.span not in told:
                    told.add(mistake.span)
                    mistake.tell(self._report)
        return constants

    def _start(self, constants: dict[str, Value]) -> Token:
        definitions = self._names.definitions
        sequences = [name for name, value in constants.items() if isinstance(value, Clip)]
        start = next((name for name in (*_STARTS, *sequences[-1:]) if name in definitions), None)
        if not start:
            hint = "declare a sequence without parameters, such as Main = [ p: 60; p: 64 ]"
            raise Mistake("no-main", NOWHERE, "there is no sequence to play", hint)
        name = definitions[start].declaration.name
        if start not in sequences:
            problem = f"is {kind_of(constants[start])}" if start in constants else "has parameters"
            message = f"playing starts at {name}, which must be a plain sequence, but {problem}"
            raise Mistake("type", name.span, message)
        return name

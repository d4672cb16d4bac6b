"""Checks the steps between square brackets, and makes the pattern that a head reads."""

from syntoniq.programs.expressions import Expression, Name
from syntoniq.programs.mistakes import suggestion
from syntoniq.programs.tokens import Token
from syntoniq.steps import clips, syntax
from syntoniq.steps.clips import Formula, NoteMessage, Pattern, Step
from syntoniq.steps.formulas import Formulas, Names
from syntoniq.text.diagnostics import shortened

_KEYS = ("p", "v")
_CONTROLS: dict[str, dict[str, type[clips.SetSpeed | clips.SetStepDuration]]] = {
    "player": {"speed": clips.SetSpeed},
    "head": {"stepDuration": clips.SetStepDuration},
}


class Patterns:
    """Checks the bracketed sequences of one declaration, and builds their patterns."""

    def __init__(self, names: Names, parameters: dict[str, int]) -> None:
        self.formulas = Formulas(names, parameters, self._pattern)
        self.outer_jumps: list[tuple[str, syntax.Flag]] = []
        """The jumps to flags in declared sequences, to be checked once all have been read."""
        self._names = names
        self._report = names.report
        self._parameters = parameters
        self._open: Pattern | None = None

    def _pattern(self, brackets: syntax.Brackets) -> Pattern:
        pattern = self._open = Pattern(enclosing=self._open)
        self._find_flags(brackets, pattern)
        formulas, cost = self.formulas, self.formulas.cost
        for written in brackets.steps:
            formulas.cost = 0
            if isinstance(written, syntax.Flag):
                pattern.flags[written.key] = len(pattern.steps)
            steps = self._steps(written)
            if steps:
                steps[0].cost = formulas.cost
            pattern.steps += steps
        self._open, formulas.cost = pattern.enclosing, cost
        return pattern

    def _find_flags(self, brackets: syntax.Brackets, pattern: Pattern) -> None:
        """Collect a sequence's flags before its steps are checked, since a jump may go forwards."""
        flags: dict[str, syntax.Flag] = {}
        for flag in brackets.steps:
            if isinstance(flag, syntax.Flag) and flags.setdefault(flag.key, flag) is not flag:
                message = f"this sequence already has a flag '{shortened(flag.label)}'"
                related = [(flags[flag.key].span, "it is here")]
                self._report.error("duplicate", flag.span, message, related=related)
        pattern.flags = dict.fromkeys(flags, 0)

    def _steps(self, step: syntax.Step) -> list[Step]:
        match step:
            case syntax.Voices():
                return [self._voices(step)]
            case syntax.Flag():
                return [clips.Flag(step.span, step.label)]
            case syntax.Jump():
                return self._jump(step)
            case syntax.Control():
                return self.control(step)

    def _voices(self, step: syntax.Voices) -> Step:
        if len(step.voices) == 1 and isinstance(only := step.voices[0], Expression):
            return clips.Nest(step.span, self.formulas.check(only))
        sound = clips.PlayingStep(step.span, [], [], timed=False)
        for column, voice in enumerate(step.voices):
            if isinstance(voice, Expression):
                sound.sequences.append((column, self.formulas.check(voice)))
            elif isinstance(voice, syntax.Rest):
                sound.messages.append((column, None))
            elif voice and (strike := self._message(voice)):
                sound.messages.append((column, strike))
        sound.timed = bool(sound.messages) or not sound.sequences
        return sound

    def _message(self, message: syntax.Message) -> NoteMessage | None:
        values = self._values(message.pairs, _KEYS, "a message has 'p' and 'v'")
        return NoteMessage(message.span, values["p"], values.get("v")) if "p" in values else None

    def control(self, control: syntax.Control) -> list[Step]:
        target = control.target
        if not (settings := _CONTROLS.get(target.text)):
            message = f"a control message goes to 'player' or 'head', not {target}"
            hint = suggestion(self._report, target.text, _CONTROLS)
            self._report.error("unknown-name", target.span, message, hint=hint)
            return []
        known = " and ".join(f"'{key}'" for key in settings)
        values = self._values(control.pairs, tuple(settings), f"{target} has only {known}")
        return [settings[key](value.span, value) for key, value in values.items()]

    def _values(
        self, pairs: list[syntax.Pair], keys: tuple[str, ...], known: str
    ) -> dict[str, Formula]:
        values: dict[str, Formula] = {}
        for pair in pairs:
            key = pair.key
            if key.text in values:
                self._report.error("duplicate", key.span, f"{key} is given twice")
            elif key.text in keys:
                values[key.text] = self.formulas.value_of(pair)
            else:
                hint = self._key_hint(key, pair.value, keys)
                self._report.warning("ignored", key.span, f"{key} is ignored: {known}", hint=hint)
        return values

    def _key_hint(self, key: Token, value: Expression | None, keys: tuple[str, ...]) -> str | None:
        if not value and keys is _KEYS and self.formulas.knows(key.text):
            name = shortened(key.text)
            return f"play a sequence with {{{name}}}, or a pitch with p: {name}"
        return suggestion(self._report, key.text, keys)

    def _jump(self, jump: syntax.Jump) -> list[Step]:
        flag = jump.flag
        if target := jump.sequence:
            if isinstance(target, syntax.Call):
                self.outer_jumps.append((target.name.text, flag))
            elif isinstance(target, Name) and target.text not in self._parameters:
                self.outer_jumps.append((target.text, flag))
            return [clips.Jump(jump.span, self.formulas.check(target), flag.key)]
        pattern, within_reach = self._open, []
        while pattern:
            if flag.key in pattern.flags:
                sequence = Formula(self.formulas.of_pattern(pattern), jump.span)
                return [clips.Jump(jump.span, sequence, flag.key)]
            within_reach.append(pattern.flags)
            pattern = pattern.enclosing
        label = shortened(flag.label)
        hint = suggestion(self._report, flag.key, (key for flags in within_reach for key in flags))
        if flag.key in self._names.definitions:
            hint = f"to jump to the start of that sequence, write @ {label} #"
        message = f"there is no flag '{label}' in this sequence"
        self._report.error("unknown-flag", jump.span, message, hint=hint)
        return []

"""The values of a running step-sequence program, including its checked sequences."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from syntoniq.programs.budget import Budget, Exact
from syntoniq.programs.mistakes import Mistake
from syntoniq.text.diagnostics import shortened
from syntoniq.text.source import Span


@dataclass(eq=False, slots=True)
class Pattern:
    """A sequence in square brackets, checked and ready to play once it is given arguments."""

    steps: list[Step] = field(default_factory=list)
    flags: dict[str, int] = field(default_factory=dict)
    """The index of each flag's step, by `Flag.key`."""
    enclosing: Pattern | None = None
    """The pattern whose brackets enclose this pattern, or None if it is outermost."""


@dataclass(eq=False, slots=True)
class Clip:
    """A sequence that is ready to play: a `Pattern` and the values of its arguments.

    Create clips through `Clips`, which returns the same object for equal clips.
    """

    pattern: Pattern
    arguments: Arguments


Value = Exact | bool | Clip | None
"""A value in a running program. None is undefined, the implicit value of an unknown name."""
Arguments = tuple[Value, ...]
Run = Callable[[Arguments], Value]


class Clips:
    """Creates clips, and returns the same object for the same pattern and arguments.

    The player can then compare clips by identity when it checks whether the music repeats.
    """

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._known: dict[object, Clip] = {}

    def of(self, pattern: Pattern, arguments: Arguments) -> Clip:
        self._budget.spend(8 + sum([2 if type(a) is int else 8 for a in arguments]))
        # Python holds that `true` equals 1.
        key = pattern, arguments, *map(type, arguments)
        return self._known.get(key) or self._known.setdefault(key, Clip(pattern, arguments))


@dataclass(slots=True)
class Formula:
    """An expression that has been checked and is ready to evaluate."""

    run: Run
    span: Span

    def number(self, arguments: Arguments) -> Exact:
        return as_number(self.run(arguments), self.span)

    def clip(self, arguments: Arguments) -> Clip:
        return as_clip(self.run(arguments), self.span)


def kind_of(value: Value) -> str:
    if value is None:
        return "undefined"
    return {bool: "a boolean", Clip: "a sequence"}.get(type(value), "a number")


def as_number(value: Value, span: Span) -> Exact:
    if value is None or isinstance(value, bool | Clip):
        raise Mistake("type", span, f"this must be a number, but it is {kind_of(value)}")
    return value


def as_boolean(value: Value, span: Span) -> bool:
    if not isinstance(value, bool):
        raise Mistake("type", span, f"this must be true or false, but it is {kind_of(value)}")
    return value


def as_clip(value: Value, span: Span) -> Clip:
    if not isinstance(value, Clip):
        hint = "a note is written with its key: p: 60" if kind_of(value) == "a number" else None
        raise Mistake("type", span, f"this must be a sequence, but it is {kind_of(value)}", hint)
    return value


def missing_flag(label: str, span: Span, hint: str | None = None) -> Mistake:
    return Mistake("unknown-flag", span, f"that sequence has no flag '{shortened(label)}'", hint)


@dataclass(slots=True)
class Step:
    span: Span
    cost: int = field(default=0, kw_only=True)
    """The cost of evaluating the step's expressions, charged to the program's work budget."""


@dataclass(slots=True)
class NoteMessage:
    """A message that plays a note. If it gives no velocity, the default is used."""

    span: Span
    key: Formula
    velocity: Formula | None


@dataclass(slots=True)
class PlayingStep(Step):
    """A step that plays notes, rests or nested sequences, and so takes time."""

    messages: list[tuple[int, NoteMessage | None]]
    """The step's notes and rests, as (the voice's column, the note or None for a rest).

    A voice that holds its previous note has no entry.
    """
    sequences: list[tuple[int, Formula]]
    timed: bool
    """Whether the step lasts at least one step's duration. False if it holds only sequences."""


@dataclass(slots=True)
class Nest(Step):
    sequence: Formula


@dataclass(slots=True)
class Together(Step):
    """A step that plays sequences at the same time, made for `a && b` or `a || b`.

    The sequences are the arguments of the clip that holds this step.
    """

    waits_for_all: bool


@dataclass(slots=True)
class Flag(Step):
    label: str


@dataclass(slots=True)
class Jump(Step):
    sequence: Formula
    flag: str
    """The flag to jump to, as a key of the target's `Pattern.flags`, or empty for its start."""


@dataclass(slots=True)
class SetSpeed(Step):
    value: Formula


@dataclass(slots=True)
class SetStepDuration(Step):
    value: Formula

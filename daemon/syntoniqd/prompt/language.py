"""Interprets the chord prompt's lines. Each gives a new state and some lines to print."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from syntoniq.intonation.reading import CONCERT_A
from syntoniq.stq.items import split_note
from syntoniq.stq.scales import Gamut, UnknownNoteError
from syntoniq.text.diagnostics import LiteralError, did_you_mean, shortened
from syntoniq.text.numbers import whole_number
from syntoniq.tuning.generated_names import Generator
from syntoniq.tuning.pitch import MIDDLE_C, OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded, bounded_power
from syntoniq.tuning.pitch_text import parse_pitch
from syntoniq.tuning.scale import Degree, Scale
from syntoniqd.prompt.chord import SLOTS, Chord, TypedNote

LONGEST_LINE = 1000
ALL_OFF = "turning off all notes"

_RATIO = r"([0-9]+)(?:/([0-9]+))?"
_DIVISIONS = re.compile(rf"!(?:(?:{_RATIO}/)?([0-9]+))?")
_VARIABLE = re.compile(r"\$[A-Za-z][A-Za-z0-9_]*")
_USE_SCORE = re.compile(r"use\s+score(?:\s+(\S+))?")
_PROPORTION = re.compile(r"[0-9]+(?: *: *[0-9]+)+")
_PROPORTION_HINT = "write whole numbers with colons between them, as in 4:5:6:7"
_SEE_HELP = "? lists the commands"

ScoreTuning = Callable[[str | None], tuple[Gamut, Pitch, float]]
"""A function that returns the scale, base pitch and concert A of the score's named part.

Given None, it returns those that the keyboard uses.
"""
HELP = """\
NOTE is a generated name such as E, Bh, C' or E!31, or an interval such as 5/4 or ^7|12.
  NOTE              sound it in the lowest free slot
  4:5:6:7           sound that chord, with its first note on the base pitch
  3 < NOTE          sound it in slot 3, in place of what is there
  3 <               stop slot 3
  !!                stop every note
  !!!               stop every note, and reset all but the variables
  = 264             set the base pitch, in Hz
  * 3/2             multiply the base pitch
  % 3               set the cycle by which ' and , move a name
  !31  !3/13        round names to 31 divisions of 2, or to 13 of 3; !3/2/9 divides 3/2
  !                 go back to just intonation
  use score [PART]  take the names, base pitch and cycle of the daemon's score
  NOTE > A          transpose, so that the name A sounds as NOTE does now
  >>                undo all transposing
  NOTE > $home      keep a pitch in a variable; $home shows it
  $home > A         transpose, so that the name A has that pitch
  ?                 show this, the tuning, the variables and the chord
  Ctrl-D            leave""".splitlines()


@dataclass(frozen=True)
class State:
    base: Pitch = MIDDLE_C
    transposition: Pitch = UNISON
    names: Generator | Gamut = field(default_factory=Generator)
    cycle: Pitch = OCTAVE
    chord: Chord = field(default_factory=Chord)
    variables: Mapping[str, Pitch] = field(default_factory=dict)
    concert_a: float = CONCERT_A


class Outcome(NamedTuple):
    state: State
    printed: list[str]


def obey(state: State, line: str, score_tuning: ScoreTuning) -> Outcome:
    """Run one line of the prompt. Raises `LiteralError`, and whatever `score_tuning` raises."""
    if len(line) > LONGEST_LINE:
        raise LiteralError(f"a line has at most {LONGEST_LINE} characters")
    match line := line.strip():
        case "":
            return Outcome(state, [])
        case "?":
            return Outcome(state, [*HELP, *_summary(state)])
        case "!!":
            return Outcome(replace(state, chord=state.chord.without_slots(SLOTS)), [ALL_OFF])
        case "!!!":
            fresh = State(chord=state.chord.without_slots(SLOTS), variables=state.variables)
            return Outcome(fresh, [ALL_OFF, "resetting state"])
        case ">>":
            return _showing(replace(state, transposition=UNISON), _transposition)
    if use := _USE_SCORE.fullmatch(line):
        gamut, base, concert_a = score_tuning(use[1])
        tuned = replace(state, base=base, transposition=UNISON, names=gamut, cycle=gamut.cycle)
        return _showing(replace(tuned, concert_a=concert_a), *_TUNING)
    if "<" in line:
        slot, note = _sides(line, "<")
        return _fill(state, SLOTS[_slot(slot) :], note)
    if ">" in line:
        return _assign(state, *_sides(line, ">"))
    argument = line[1:].lstrip()
    match line[0]:
        case "=" | "*" if not argument:
            raise LiteralError(f"a pitch must follow '{line}'", "as in = 264 or * 3/2")
        case "=":
            return _showing(replace(state, base=parse_pitch(argument)), _base)
        case "*":
            return _showing(replace(state, base=bounded(state.base * parse_pitch(argument))), _base)
        case "%":
            return _showing(replace(state, cycle=_read_cycle(argument)), _cycle)
        case "!":
            return _showing(replace(state, names=_read_divisions(line)), _names)
        case "$":
            return Outcome(state, [f"{line} = {_stored(state, line)}"])
    return _fill(state, state.chord.free_slots(), line)


def _sides(line: str, sign: str) -> tuple[str, str]:
    if line.count("<") + line.count(">") > 1:
        raise LiteralError("a line has only one '<' or '>'", _SEE_HELP)
    left, _, right = line.partition(sign)
    return left.strip(), right.strip()


def _slot(text: str) -> int:
    if not re.fullmatch("[0-9]+", text) or int(text) not in SLOTS:
        raise LiteralError(f"a slot from 0 to {SLOTS[-1]} goes before '<'", "as in 2 < E")
    return int(text)


def _fill(state: State, slots: Sequence[int], text: str) -> Outcome:
    """Put the typed note, or the notes of a chord such as 4:5:6, into `slots`, in order."""
    names = _proportion(text) if ":" in text else [text]
    if len(names) > len(slots):
        raise LiteralError("too many notes", "0 < stops one, and !! stops all")
    slots, held = slots[: len(names)], state.chord.slots
    removed = [f"-     {held[slot]}" for slot in slots if slot in held]
    chord = state.chord.without_slots(slots)
    for slot, name in zip(slots, filter(None, names), strict=False):
        interval = _interval(state, name)
        pitch = bounded(state.base * state.transposition * interval)
        note = TypedNote(name, pitch, (state.base, state.transposition, interval))
        chord = chord.adding(slot, note)
    state = replace(state, chord=chord)
    return Outcome(state, [*removed, *chord.lines(slots), *_reading(state)])


def _proportion(text: str) -> list[str]:
    """The intervals of a chord such as 4:5:6, from its first note."""
    if not _PROPORTION.fullmatch(text):
        raise LiteralError(f"'{shortened(text)}' is not a proportion", _PROPORTION_HINT)
    if not all(numbers := [whole_number(term.strip()) for term in text.split(":")]):
        raise LiteralError("a proportion cannot have a 0", _PROPORTION_HINT)
    return [str(Fraction(number, numbers[0])) for number in numbers]


def _reading(state: State) -> list[str]:
    names, scale = state.names, None
    if isinstance(names, Gamut):
        scale = names.scale()
    elif names.divisions:
        # The reading asks only for the size of an equal step, which two degrees show.
        step = names.divided_interval ** Fraction(1, names.divisions)
        scale = Scale("", step * step, (Degree(UNISON, ""), Degree(step, "")))
    return state.chord.reading_lines(state.concert_a, scale)


def _assign(state: State, source: str, target: str) -> Outcome:
    if not source or not target:
        raise LiteralError("'>' needs something on each side", "as in E > A or E > $home")
    is_stored = source.startswith("$")
    if is_stored and target.startswith("$"):
        raise LiteralError("only one side of '>' can be a variable")
    if not target.startswith("$") and not target[0].isalpha():
        raise LiteralError(f"a note name or a variable follows '>', not '{shortened(target)}'")
    value = _stored(state, source) if is_stored else state.transposition * _interval(state, source)
    if target.startswith("$"):
        variables = {**state.variables, _variable(target): bounded(value)}
        return Outcome(replace(state, variables=variables), [])
    state = replace(state, transposition=bounded(value / _interval(state, target)))
    return Outcome(state, [f"{source} = {value}"] * is_stored + [_transposition(state)])


def _interval(state: State, text: str) -> Pitch:
    if text.startswith("$"):
        raise LiteralError("a variable cannot be played", f"type {shortened(text)} > A, then A")
    if len(text.split()) > 1:
        raise LiteralError(f"'{shortened(text)}' is not one note or command", _SEE_HELP)
    if not text[0].isalpha():
        return parse_pitch(text)
    name, cycles = split_note(text)
    return bounded(_named(state.names, name) * bounded_power(state.cycle, cycles))


def _named(names: Generator | Gamut, name: str) -> Pitch:
    try:
        return names.pitch(name) if isinstance(names, Generator) else names.interval(name)
    except UnknownNoteError as error:
        assert isinstance(names, Gamut)
        hint = did_you_mean(name, names.notes) or "! goes back to generated names"
        raise LiteralError(str(error), hint) from None


def _variable(text: str) -> str:
    if not _VARIABLE.fullmatch(text):
        hint = "a variable is $ and a letter, then letters, digits or _"
        raise LiteralError(f"'{shortened(text)}' is not a variable", hint)
    return text


def _stored(state: State, name: str) -> Pitch:
    if _variable(name) not in state.variables:
        raise LiteralError(f"unknown variable {name}", did_you_mean(name, state.variables))
    return state.variables[name]


def _read_cycle(text: str) -> Pitch:
    if not (match := re.fullmatch(_RATIO, text)):
        raise LiteralError("a ratio of whole numbers must follow '%'", "as in % 3 or % 3/2")
    return _above_one(match[1], match[2], "the cycle")


def _read_divisions(line: str) -> Generator:
    if not (match := _DIVISIONS.fullmatch(line)):
        raise LiteralError(f"'{shortened(line)}' gives no divisions", "write !31, !3/13 or !3/2/9")
    if (divisions := whole_number(match[3] or "0")) < 2:
        return Generator()
    return Generator(divisions, _above_one(match[1] or "2", match[2], "the divided interval"))


def _above_one(top: str, bottom: str | None, what: str) -> Pitch:
    if not whole_number(top) > whole_number(bottom or "1") > 0:
        raise LiteralError(f"{what} must be a ratio above 1")
    return Pitch(Fraction(int(top), int(bottom or 1)))


def _showing(state: State, *lines: Callable[[State], str]) -> Outcome:
    return Outcome(state, [line(state) for line in lines])


def _base(state: State) -> str:
    return f"base pitch = {state.base}"


def _transposition(state: State) -> str:
    return f"transposition = {state.transposition}"


def _names(state: State) -> str:
    if isinstance(names := state.names, Gamut):
        return f"scale = {names.name}"
    if names.divisions is None:
        return "divisions = just intonation"
    return f"divisions = interval: {names.divided_interval}, divisions: {names.divisions}"


def _cycle(state: State) -> str:
    return f"cycle ratio = {state.cycle}"


_TUNING = (_base, _transposition, _names, _cycle)


def _summary(state: State) -> list[str]:
    lines = [line(state) for line in _TUNING]
    if variables := state.variables:
        lines += ["variables:", *(f"  {name} = {variables[name]}" for name in sorted(variables))]
    if state.chord.slots:
        lines += ["current notes:", *state.chord.lines(), *_reading(state)]
    return lines

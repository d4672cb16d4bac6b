"""Every binary operator that works on values: the types it takes and gives, and what it does."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeVar

from syntoniq.programs.budget import Exact
from syntoniq.programs.played_notes import HIGHEST_KEY, LOWEST_KEY, OUT_OF_RANGE
from syntoniq.text.source import Span
from syntoniq.tonedef import phrases
from syntoniq.tonedef.phrases import WHOLE, Chord, Intervals, Phrase, Site, Tone
from syntoniq.tonedef.pitches import NO_PITCH
from syntoniq.tonedef.types import Type, bounded_int, conversions, note_of

INT, BOOL, BEAT, PITCH, NOTE = Type.INT, Type.BOOL, Type.BEAT, Type.PITCH, Type.NOTE
SEQUENCE, CHORD, RHYTHM, PHRASE = Type.SEQUENCE, Type.CHORD, Type.RHYTHM, Type.PHRASE
_NUMBERS = {BOOL, INT, BEAT}
_Number = TypeVar("_Number", bound=Exact)


class Meaning(NamedTuple):
    left: Type
    right: Type
    result: Type
    apply: Callable[[Any, Any, Site], Any]
    steps: int = 3


def _divisor(number: _Number, at: Site) -> _Number:
    if not number:
        raise at.mistake("division by zero")
    return number


def _divide(dividend: int, divisor: int, at: Site) -> int:
    """Divide two ints and round towards zero, unlike Python's `//`, which rounds down."""
    size = abs(dividend) // abs(_divisor(divisor, at))
    return bounded_int(size if (dividend < 0) == (divisor < 0) else -size, at)


def _remainder(dividend: int, divisor: int, at: Site) -> int:
    size = abs(dividend) % abs(_divisor(divisor, at))
    return -size if dividend < 0 else size


def _ratio(dividend: Exact, divisor: Exact, at: Site) -> Exact:
    return at.budget.quotient(dividend * WHOLE, _divisor(divisor, at), at.span)


def _raised(key: int, steps: int, at: Site) -> int:
    if key == NO_PITCH:
        return key
    if not LOWEST_KEY <= key + steps <= HIGHEST_KEY:
        raise at.too_large(OUT_OF_RANGE)
    return key + steps


def _moved(tone: Tone, steps: int, span: Span, at: Site) -> Tone:
    return Tone(_raised(tone.key, steps, at), tone.length, span)


def _distance(first: int, second: int, at: Site) -> int:
    if NO_PITCH in (first, second):
        raise at.mistake("$_ is no pitch, so it has no distance from another")
    return first - second


def _stack(root: Tone, intervals: Intervals, at: Site) -> Chord:
    at.budget.spend(14 * len(intervals))
    return phrases.chord_of([_moved(root, steps, span, at) for steps, span in intervals])


def _add(first: Chord, second: Chord, at: Site) -> Chord:
    tones = first + second
    at.budget.spend(sum(4 if type(tone.length) is int else 60 for tone in tones))
    return phrases.chord_of(tones)


def _run(root: Tone, intervals: Intervals, at: Site) -> Phrase:
    at.budget.spend(24 * len(intervals))
    phrase = phrases.EMPTY
    for steps, span in intervals:
        phrase = phrases.append(phrase, phrases.phrase_of((_moved(root, steps, span, at),)), at)
    return phrase


def _delay(phrase: Phrase, length: Exact, at: Site) -> Phrase:
    return phrases.append(phrases.rest(note_of(NO_PITCH, length, at).length), phrase, at)


def _transposition(semitones: int) -> list[Meaning]:
    return [
        Meaning(PITCH, INT, PITCH, lambda key, n, at: _raised(key, n * semitones, at)),
        Meaning(NOTE, INT, NOTE, lambda tone, n, at: _moved(tone, n * semitones, at.span, at), 7),
    ]


def _arithmetic(work: Callable[[Any, Any], Any]) -> list[Meaning]:
    return [
        Meaning(BEAT, BEAT, BEAT, lambda a, b, at: at.budget.exact(work(a, b), at.span)),
        Meaning(INT, INT, INT, lambda a, b, at: bounded_int(work(a, b), at)),
    ]


def _comparison(holds: Callable[[Any, Any], bool]) -> list[Meaning]:
    def of_beats(first: Exact, second: Exact, at: Site) -> bool:
        return holds(at.budget.exact(first, at.span), at.budget.exact(second, at.span))

    def of_notes(first: Tone, second: Tone, at: Site) -> bool:
        if first.key == second.key:
            return of_beats(first.length, second.length, at)
        return holds(first.key, second.key)

    return [
        Meaning(BEAT, BEAT, BOOL, of_beats, 5),
        Meaning(INT, INT, BOOL, lambda a, b, at: holds(a, b), 2),
        Meaning(NOTE, NOTE, BOOL, of_notes, 6),
        Meaning(PITCH, PITCH, BOOL, lambda a, b, at: holds(a, b), 2),
    ]


MEANINGS: dict[str, list[Meaning]] = {
    "*": [Meaning(INT, INT, INT, lambda a, b, at: bounded_int(a * b, at))],
    "/": [Meaning(INT, INT, INT, _divide, 5)],
    "%": [Meaning(INT, INT, INT, _remainder)],
    "//": [Meaning(BEAT, BEAT, BEAT, _ratio, 5), Meaning(INT, INT, BEAT, _ratio, 5)],
    "^": _transposition(1),
    "^^": _transposition(12),
    ":": [Meaning(PITCH, BEAT, NOTE, note_of, 5)],
    "::": [Meaning(NOTE, SEQUENCE, CHORD, _stack, 10)],
    "<<": [
        Meaning(NOTE, SEQUENCE, PHRASE, _run),
        Meaning(PHRASE, RHYTHM, PHRASE, phrases.in_rhythm, 10),
    ],
    ">>": [Meaning(PHRASE, BEAT, PHRASE, _delay, 18)],
    "**": [Meaning(PHRASE, PHRASE, PHRASE, phrases.merge, 10)],
    "@@": [Meaning(PHRASE, PHRASE, PHRASE, phrases.append, 8)],
    "+": [
        Meaning(NOTE, NOTE, CHORD, lambda a, b, at: _add((a,), (b,), at), 14),
        Meaning(CHORD, CHORD, CHORD, _add, 14),
        *_arithmetic(operator.add),
    ],
    "-": [Meaning(PITCH, PITCH, INT, _distance), *_arithmetic(operator.sub)],
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    "==": _comparison(operator.eq),
    "!=": _comparison(operator.ne),
}
"""Each operator's overloads.

The overload that needs the fewest type conversions is used. In a tie, the first listed wins.
"""


@cache
def meaning_of(symbol: str, left: Type, right: Type) -> Meaning | None:
    fits = []
    for meaning in MEANINGS[symbol]:
        first, second = conversions(left, meaning.left), conversions(right, meaning.right)
        if first is not None and second is not None:
            fits.append((len(first) + len(second), meaning))
    best = min(fits, key=lambda fit: fit[0])[1] if fits else None
    # `$C4 + 4` and `$C4 < 60` would convert the number to a rest, which nobody means.
    mixed = {left, right}
    as_rest = INT in mixed or (PITCH in mixed and mixed & _NUMBERS)
    if best and best.left is best.right and best.left in (NOTE, CHORD) and as_rest:
        return None
    return best


def hint_for(symbol: str, left: Type, right: Type) -> str:
    if symbol in ("+", "-") and left in (PITCH, NOTE) and right is INT:
        return "transpose with ^, and bracket a sum: $C4 ^ (n + 1)"
    if symbol == "+" and PHRASE in (left, right):
        return "@@ plays phrases in a row, and ** plays them at once"
    pairs = (f"{meaning.left} {symbol} {meaning.right}" for meaning in MEANINGS[symbol])
    return f"it takes {', or '.join(pairs)}"

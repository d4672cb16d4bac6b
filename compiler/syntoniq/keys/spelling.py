"""Writing a key's pitch as a note that can be typed into a score."""

import contextlib
from bisect import bisect_left
from fractions import Fraction
from functools import lru_cache
from string import ascii_uppercase

from syntoniq.keys.keymap import Key, fold
from syntoniq.text.diagnostics import LiteralError
from syntoniq.tuning.built_in_scales import JUST_INTONATION
from syntoniq.tuning.pitch import OCTAVE, UNISON, Pitch
from syntoniq.tuning.pitch_size import bounded, bounded_power
from syntoniq.tuning.scale import Scale, Tuning, cycle_marks

_SIMPLE_RATIO = 10**6


def spell(key: Key, tuning: Tuning | None = None) -> tuple[str, Pitch]:
    """Returns a note name and a base pitch with which a score would sound this key's pitch.

    The base pitch (the pitch of the scale's root) is taken from `tuning` if possible, or else from
    the key. If neither gives the pitch a name, the key keeps its own name and the base pitch moves
    to fit.
    """
    bases = [tuning.base] if tuning and tuning.scale == key.scale.name else []
    for base in (*bases, key.base):
        with contextlib.suppress(LiteralError):
            if text := _note(key, key.pitch / base):
                return text, base
    return key.note, key.pitch / key.note_interval


def moved_by_cycles(key: Key, cycles: int) -> Key | None:
    """A copy of the key that sounds `cycles` cycles (usually octaves) higher.

    None if that pitch would be out of range.
    """
    try:
        by = bounded_power(key.scale.cycle, cycles)
        pitch, note = bounded(key.pitch * by), _marked(key.note, cycles)
    except LiteralError:
        return None
    name = note + key.name.removeprefix(key.note)
    return key._replace(name=name, pitch=pitch, note=note, note_interval=key.note_interval * by)


@lru_cache(maxsize=1024)
def just_name(ratio: Fraction) -> str:
    """The note name, with any octave marks, that means `ratio` in the built-in scale `JI`."""
    folded, cycles = Pitch(ratio).fold(OCTAVE)
    rest, letters = folded.ratio, []
    if rest != 1 and not _is_step(rest) and _is_step(2 / rest):
        rest, letters = rest / 2, ["B"]
    while rest != 1:
        # The step from harmonic n - 1 to n has no prime above n, so the largest goes first.
        top, bottom = rest.as_integer_ratio()
        number = max(top, bottom) if _is_step(rest) else max(map(_largest_prime, (top, bottom)))
        letter = ascii_uppercase[number - 1] if number < 26 else f"Z{number}"
        upward = top % number == 0
        rest /= Fraction(number, number - 1) ** (1 if upward else -1)
        letters.append(letter if upward else letter.lower())
    return ("".join(sorted(letters)) or "A") + cycle_marks(cycles)


def _is_step(ratio: Fraction) -> bool:
    return abs(ratio.numerator - ratio.denominator) == 1


def _marked(note: str, cycles: int) -> str:
    """A note name moved up by `cycles` cycles (usually octaves), with the marks `'` or `,`."""
    name, up, above = note.partition("'")
    name, down, below = name.partition(",")
    return name + cycle_marks(int(above or len(up)) - int(below or len(down)) + cycles)


def _note(key: Key, interval: Pitch) -> str | None:
    scale = key.scale
    apart, cycles = fold(interval / key.note_interval, scale.cycle)
    if apart == UNISON:
        return _marked(key.note, cycles)
    return degree_name(scale, interval) or (
        just_name(interval.ratio) if is_simple(interval) and scale.name == JUST_INTONATION else None
    )


def degree_name(scale: Scale, interval: Pitch) -> str | None:
    folded, cycles = fold(interval, scale.cycle)
    index = bisect_left(scale.degrees, folded, key=lambda degree: degree.interval)
    if index < len(scale.degrees) and (degree := scale.degrees[index]).interval == folded:
        return degree.name + cycle_marks(degree.cycles + cycles)
    return None


def is_simple(interval: Pitch) -> bool:
    """Whether an interval is a ratio with a short note name in the built-in scale `JI`."""
    return not interval.roots and max(interval.ratio.as_integer_ratio()) < _SIMPLE_RATIO


def _largest_prime(number: int) -> int:
    divisor = 2
    while divisor * divisor <= number:
        if number % divisor:
            divisor += 1
        else:
            number //= divisor
    return number

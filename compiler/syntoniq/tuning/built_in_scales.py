"""The scales that every score has without defining them."""

from fractions import Fraction
from functools import cache

from syntoniq.tuning.equal_temperament import EqualTemperament
from syntoniq.tuning.generated_names import Generator
from syntoniq.tuning.letter_scales import LETTER_SCALES, LetterScale
from syntoniq.tuning.pitch import OCTAVE
from syntoniq.tuning.scale import NamedScale, Scale

DEFAULT_SCALE = "12-EDO"
JUST_INTONATION = "JI"

_LETTERS = "cdefgab"
# The names shown on keys, one for each degree; the steps in a sharp; further accidentals.
_EQUAL_SCALES: dict[str, tuple[str, int, dict[str, tuple[int, str]]]] = {
    "12-EDO": ("c c# d e% e f f# g a% a b% b", 1, {}),
    "19-EDO": ("c c# d% d d# e% e e# f f# g% g g# a% a a# b% b b#", 1, {}),
    "31-EDO": (
        "c c+ c# d% d- d d+ d# e% e- e f% e# f f+ f# g% g- g g+ g# a% a- a a+ a# b% b- b b+ b#",
        2,
        {"+": (1, _LETTERS), "-": (-1, _LETTERS), "##": (4, "cdfga"), "%%": (-4, "degab")},
    ),
}
STANDARD_SCALES = (*_EQUAL_SCALES, JUST_INTONATION)
"""The names of the scales that version 1 of the Syntoniq language has built in.

A score cannot redefine these, but it may redefine any other built-in scale.
"""
BUILT_IN_SCALES = (*STANDARD_SCALES, *LETTER_SCALES)


def temperament_named(name: str) -> EqualTemperament | LetterScale | None:
    """The EDO or letter-named scale called `name`, if it is one that we add to the language.

    None for an unknown name, and for the standard scales of Syntoniq 1.
    """
    if name in STANDARD_SCALES:
        return None
    return LETTER_SCALES.get(name) or EqualTemperament.named(name)


@cache
def built_in_scale(name: str) -> Scale:
    """The built-in scale or EDO called `name`.

    The scale `JI` is returned with only its root, since its degrees are the notes that a score
    uses.
    """
    if temperament := temperament_named(name):
        return temperament.scale
    if name == JUST_INTONATION:
        return NamedScale(name, OCTAVE, Generator().named_divisions()).scale()
    return equal_scale(name).scale()


@cache
def equal_scale(name: str) -> NamedScale:
    """The 12-, 19- or 31-EDO scale, with every note name that it has."""
    shown, sharp, others = _EQUAL_SCALES[name]
    steps = {note: step for step, note in enumerate(shown.split())}
    divisions = len(steps)
    accidentals = {"#": (sharp, _LETTERS), "%": (-sharp, _LETTERS), **others}
    for accidental, (change, letters) in accidentals.items():
        steps |= {letter + accidental: steps[letter] + change for letter in letters}
    notes = {note: OCTAVE ** Fraction(step, divisions) for note, step in steps.items()}
    return NamedScale(name, OCTAVE, notes)

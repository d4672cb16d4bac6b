"""The scale that the user chose for an import, and the directives that select it in the score."""

import math
import os
from pathlib import Path
from typing import NamedTuple

from syntoniq.importing import ImportingError
from syntoniq.importing.music import Tone
from syntoniq.importing.names import identifier
from syntoniq.importing.spelling import ByFifths, ByFileNames, ByLetters, Just, Spelling
from syntoniq.stq.reading import Reading
from syntoniq.stq.tunings import Tuned
from syntoniq.text.diagnostics import GiveUp, LiteralError, Report, shortened
from syntoniq.text.source import Source
from syntoniq.tuning.built_in_scales import JUST_INTONATION
from syntoniq.tuning.equal_temperament import DIVISIONS, EqualTemperament
from syntoniq.tuning.letter_scales import LETTER_SCALES
from syntoniq.tuning.pitch import MIDDLE_C, Pitch
from syntoniq.tuning.scala_reader import reference_pitch
from syntoniq.tuning.scala_text import ScalaText
from syntoniq.writing.words import quoted

_USUAL_A = Pitch(440)
_A_ABOVE_MIDDLE_C = Tone(69, fifths=3)
_CENTS_FROM_A = 30
"""The most cents that the scale's A may lie from 440 Hz and still be tuned to the concert pitch."""


class ChosenScale(NamedTuple):
    name: str
    directives: list[str]
    spelling: Spelling
    file_base: Pitch | None = None
    """The pitch of the scale's root, if an .ascl file fixes it with a reference pitch."""


def chosen_scale(name: str, score: Path) -> ChosenScale:
    """Resolve the value of `--scale`. A Scala file's path is written relative to `score`."""
    if name.lower().endswith((".scl", ".ascl")):
        return _from_scala(Path(name), score)
    spelling: Spelling
    if name.upper() == JUST_INTONATION:
        name, spelling = JUST_INTONATION, Just()
    elif temperament := EqualTemperament.named(name.upper()):
        name, spelling = temperament.name, ByFifths(temperament)
    elif known := next((n for n in LETTER_SCALES if n.lower() == name.lower()), None):
        name, spelling = known, ByLetters(LETTER_SCALES[known])
    else:
        raise ImportingError(
            f"there is no scale '{shortened(name)}'; --scale takes {DIVISIONS[0]}-EDO to "
            f"{DIVISIONS[-1]}-EDO, {JUST_INTONATION}, {', '.join(LETTER_SCALES)}, or a Scala file"
        )
    return ChosenScale(name, [f"use_scale(scale={quoted(name)})"], spelling)


def tuning_lines(scale: ChosenScale, a: Pitch | None, score: Path) -> list[str]:
    """The directives that set an import's scale, base pitch and concert pitch `a`.

    Call this after `Spelling.choose_base`.
    """
    spelling = scale.spelling
    lines = [*scale.directives, *[f"set_base_pitch({spelling.base})"] * bool(spelling.base)]
    file_base = scale.file_base if spelling.is_spelled else None
    if not a and not file_base:
        return lines
    tuned = _tuning_after(lines, score)
    written_a = tuned.base * tuned.gamut.interval(spelling.name(_A_ABOVE_MIDDLE_C)[0])
    if abs((written_a / _USUAL_A).cents) > _CENTS_FROM_A and written_a != _scales_a(tuned):
        written_a = _USUAL_A
    if a:
        base = tuned.base * a / written_a
    else:
        assert file_base
        base, a = file_base, Pitch(_in_hertz(written_a * file_base / tuned.base))
    concert = f"concert_pitch(a={a})"
    # A scale with no `a` takes it while it is still 12-EDO, so that the score has that pitch.
    lines = [*scale.directives, concert] if _scales_a(tuned) else [concert, *scale.directives]
    if abs((_tuning_after(lines, score).base / base).cents) > 0.01:
        lines.append(f"set_base_pitch(absolute={_in_hertz(base)})")
    return lines


def _scales_a(tuned: Tuned) -> Pitch | None:
    return (a := tuned.gamut.concert_a()) and tuned.base * a


def _in_hertz(pitch: Pitch) -> str:
    return f"{round(float(pitch), 3):.10g}"


def _tuning_after(directives: list[str], score: Path) -> Tuned:
    report = Report(Source.from_text(score, "\n".join(["syntoniq(version=1)", *directives])))
    try:
        reading = Reading(report)
    except GiveUp:
        reading = None
    if reading and not report.failed:
        return reading.tunings.of(None)
    error = next(d for d in report.diagnostics if d.severity == "error")
    place = error.place
    line = "" if place.file == str(score) else f"{Path(place.file).name}, line {place.line}: "
    raise ImportingError(f"the scale cannot be used: {line}{error.message}")


def _from_scala(file: Path, score: Path) -> ChosenScale:
    name = identifier(file.stem) or "scale"
    path = os.path.relpath(file.parent.resolve() / file.name, score.parent.resolve())
    if not path.isprintable():
        raise ImportingError("a score cannot name that Scala file: it has control characters")
    directives = [f'import_scale(scale="{name}" path={quoted(path)})', f'use_scale(scale="{name}")']
    gamut = _tuning_after(directives, score).gamut
    spelling, base = ByFileNames(gamut), None
    if file.suffix.lower() == ".ascl":
        try:
            reference = reference_pitch(ScalaText(file, Report(Source(file, ""))), gamut.numbered)
        except LiteralError as error:
            raise ImportingError(f"the scale cannot be used: {file}: {error}") from None
        if reference:
            base = reference[1] / gamut.notes[f"s{reference[0]}"]
            # Programs number their octaves differently, so it is the one nearest to the root.
            above = base.cents - MIDDLE_C.cents - spelling.base_cents
            base /= gamut.cycle ** math.floor(above / gamut.cycle.cents + 0.5)
    return ChosenScale(name, directives, spelling, base)

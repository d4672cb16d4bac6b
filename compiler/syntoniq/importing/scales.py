"""The scale that an import is asked for: a built-in one, or a Scala file."""

import os
from pathlib import Path
from typing import NamedTuple

from syntoniq.importing import ImportingError
from syntoniq.importing.names import identifier
from syntoniq.importing.spelling import ByDegree, ByFifths, Just, Spelling
from syntoniq.notations import compile_text
from syntoniq.text.diagnostics import shortened
from syntoniq.tuning.built_in_scales import JUST_INTONATION
from syntoniq.tuning.equal_temperament import DIVISIONS, EqualTemperament
from syntoniq.writing.words import quoted


class ChosenScale(NamedTuple):
    name: str
    directives: list[str]
    spelling: Spelling


def chosen_scale(name: str, score: Path) -> ChosenScale:
    """Resolve the value of `--scale`. A Scala file's path is written relative to `score`."""
    if name.lower().endswith((".scl", ".ascl")):
        return _from_scala(Path(name), score)
    use = [f"use_scale(scale={quoted(name.upper())})"]
    if name.upper() == JUST_INTONATION:
        return ChosenScale(JUST_INTONATION, use, Just())
    if temperament := EqualTemperament.named(name.upper()):
        return ChosenScale(temperament.name, use, ByFifths(temperament))
    raise ImportingError(
        f"there is no scale '{shortened(name)}'; --scale takes {DIVISIONS[0]}-EDO to "
        f"{DIVISIONS[-1]}-EDO, {JUST_INTONATION}, or a Scala file"
    )


def _from_scala(file: Path, score: Path) -> ChosenScale:
    name = identifier(file.stem) or "scale"
    path = os.path.relpath(file.parent.resolve() / file.name, score.parent.resolve())
    if not path.isprintable():
        raise ImportingError("a score cannot name that Scala file: it has control characters")
    directives = [f'import_scale(scale="{name}" path={quoted(path)})', f'use_scale(scale="{name}")']
    compilation = compile_text("\n".join(["syntoniq(version=1)", *directives]), score)
    if not compilation.score:
        error = next(d for d in compilation.diagnostics if d.severity == "error")
        line = "" if error.place.file == str(score) else f"{file}, line {error.place.line}: "
        raise ImportingError(f"the scale cannot be used: {line}{error.message}")
    return ChosenScale(name, directives, ByDegree(compilation.score.scales[name]))

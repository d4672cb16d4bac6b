"""Reading a Scala file that is to be laid on the keys."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from syntoniq.notations import compile_source, named_scale
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.text.diagnostics import Diagnostic, LiteralError
from syntoniq.text.source import Source
from syntoniq.tuning.pitch import MIDDLE_C, Pitch
from syntoniq.tuning.pitch_size import bounded_power
from syntoniq.tuning.scale import NamedScale, Tuning
from syntoniq.writing.words import quoted
from syntoniqd.client import ControlError

_LARGEST_KB = 256
"""The size limit on a Scala file for the keys, far more than any scale needs.

The daemon's own process reads the file, and must not stall.
"""
_NUMBERED = re.compile("s[0-9]+")
_REFERENCE = re.compile(r"@ABL[ \t]+REFERENCE_PITCH\b(.*)")
_OCTAVE_NOTE_AND_HZ = re.compile(
    r"\s*-?[0-9]+\s+([0-9]{1,6})\s+([1-9][0-9]{0,4}(?:\.[0-9]{1,20})?)(?!\S)"
)


def scala_files(path: Path) -> list[Path]:
    """A Scala file, and then the keyboard map of the same name if there is one."""
    maps = (path.with_suffix(suffix) for suffix in (".kbm", ".KBM") if path.suffix)
    return [path, *[each for each in maps if os.path.lexists(each)][:1]]


def read_scala(files: list[Path]) -> tuple[ScoreTunings, list[str]]:
    """Compile a Scala file, with any keyboard map, and return its tunings and its warnings.

    The scale is named after the file, so it clashes with no built-in one. Raises `ControlError`.
    """
    for file in files:
        if not file.name.isprintable():
            raise ControlError(f"the name {file.name!r} has a character that cannot be shown")
        if os.path.isfile(file) and file.stat().st_size > _LARGEST_KB * 1024:
            raise ControlError(f"{file.name} is larger than {_LARGEST_KB} KB, too much for keys")
    name, *maps = (quoted(file.name) for file in files)
    given = f"scale={name} path={name}" + "".join(f" kbm={each}" for each in maps)
    text = f"syntoniq(version=1)\nimport_scale({given})\nuse_scale(scale={name})\n"
    compiled = compile_source(source := Source.from_text(files[0].with_name("keys.stq"), text))

    def said(found: Diagnostic) -> str:
        if found.place.file == str(source.path):
            return found.message
        hint = f" ({found.hint})" if found.hint else ""
        return f"{Path(found.place.file).name}:{found.place.line}: {found.message}{hint}"

    if not compiled.score:
        raise ControlError(next(said(d) for d in compiled.diagnostics if d.severity == "error"))
    tunings = ScoreTunings.of(compiled.score)
    if files[0].suffix.lower() == ".ascl":
        scale = named_scale(source, files[0].name)
        # Of the names of one pitch the first is shown, so s0, s1 and so on go last.
        notes = sorted(scale.notes.items(), key=lambda note: bool(_NUMBERED.fullmatch(note[0])))
        base = tunings.tuning_at(0).base if maps else _stated_base(files[0], scale)
        scales = {scale.name: replace(scale, notes=dict(notes)).scale()}
        tunings = replace(tunings, scales=scales, tunings={None: [(0, Tuning(scale.name, base))]})
    return tunings, list(map(said, compiled.diagnostics))


def _stated_base(path: Path, scale: NamedScale) -> Pitch:
    """The pitch of the scale's first note, worked out from an .ascl file's REFERENCE_PITCH.

    It is moved to the cycle nearest middle C, and is middle C if the file has no such line.
    """
    if not (line := _REFERENCE.search(Source.read(path).text)):
        return MIDDLE_C
    stated = _OCTAVE_NOTE_AND_HZ.match(line[1])
    if not stated or not (interval := scale.notes.get(f"s{int(stated[1])}")):
        raise ControlError(
            f"{path.name}: REFERENCE_PITCH takes an octave, the number of one of the notes and "
            "a frequency, as in 4 9 415.0"
        )
    root = Pitch(Fraction(stated[2])) / interval
    try:
        return root * bounded_power(scale.cycle, round((MIDDLE_C / root).cents / scale.cycle.cents))
    except LiteralError as error:
        raise ControlError(f"{path.name}: {error}") from None

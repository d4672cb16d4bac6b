"""Reading a Scala file that is to be laid on the keys."""

from __future__ import annotations

import os
from pathlib import Path

from syntoniq.notations import compile_text
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.text.diagnostics import Diagnostic
from syntoniq.writing.words import quoted
from syntoniqd.client import ControlError

_LARGEST_KB = 256
"""Far more than any scale needs. The daemon's own process reads the file, and must not stall."""


def scala_files(path: Path) -> list[Path]:
    """A Scala file, and then the keyboard map of the same name if there is one."""
    maps = (path.with_suffix(suffix) for suffix in (".kbm", ".KBM") if path.suffix)
    return [path, *[each for each in maps if os.path.lexists(each)][:1]]


def read_scala(files: list[Path]) -> tuple[ScoreTunings, list[str]]:
    """The tunings of a score that only uses these files, and warnings. Raises `ControlError`.

    The scale has the file's name, which no built-in one has.
    """
    for file in files:
        if not file.name.isprintable():
            raise ControlError(f"the name {file.name!r} has a character that cannot be shown")
        if os.path.isfile(file) and file.stat().st_size > _LARGEST_KB * 1024:
            raise ControlError(f"{file.name} is larger than {_LARGEST_KB} KB, too much for keys")
    name, *maps = (quoted(file.name) for file in files)
    given = f"scale={name} path={name}" + "".join(f" kbm={each}" for each in maps)
    text = f"syntoniq(version=1)\nimport_scale({given})\nuse_scale(scale={name})\n"
    compiled = compile_text(text, score := files[0].with_name("keys.stq"))

    def said(found: Diagnostic) -> str:
        if found.place.file == str(score):
            return found.message
        hint = f" ({found.hint})" if found.hint else ""
        return f"{Path(found.place.file).name}:{found.place.line}: {found.message}{hint}"

    if not compiled.score:
        raise ControlError(next(said(d) for d in compiled.diagnostics if d.severity == "error"))
    return ScoreTunings.of(compiled.score), list(map(said, compiled.diagnostics))

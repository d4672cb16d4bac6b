"""The compiler's entry points, which choose a score's notation by its file extension."""

from __future__ import annotations

import gc
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from syntoniq.score.score import Score
from syntoniq.text.diagnostics import Diagnostic, GiveUp, Report
from syntoniq.text.files import SCORE_SUFFIXES
from syntoniq.text.source import Source, UnreadableError
from syntoniq.tuning.scale import NamedScale

FrontEnd = Callable[[Source, Report], Score | None]

NOTATIONS = dict(
    zip(SCORE_SUFFIXES, ("syntoniq.stq", "syntoniq.tonedef", "syntoniq.steps"), strict=True)
)
"""The package that compiles each extension, with its `compile_source`. The default is Syntoniq."""
_IMPORTED_SUFFIXES = (".mxl", ".musicxml", ".xml", ".mid", ".midi")


@dataclass(frozen=True)
class Compilation:
    score: Score | None
    """The compiled score, or None if there were errors."""
    diagnostics: tuple[Diagnostic, ...]
    dependencies: tuple[Path, ...] = ()
    """The other files that were read or looked for."""
    printed: tuple[str, ...] = ()
    """The lines that a Tonedef or step program printed."""
    included: tuple[Path, ...] = ()
    """The files that the score includes, directly or through other included files."""


def is_score(path: Path) -> bool:
    """Whether a file in a project is a score, and no hidden file or editor's backup."""
    return path.suffix.lower() in NOTATIONS and not path.name.startswith((".", "#", "~$"))


def is_syntoniq(path: Path) -> bool:
    return _notation_of(path) == NOTATIONS[".stq"]


def formatted(source: Source) -> str:
    """The score's text as the `fmt` command lays it out. The score must have no errors.

    Text in a notation other than Syntoniq is returned unchanged.
    """
    if not is_syntoniq(source.path):
        return source.text
    from syntoniq.stq.formatter import format_source

    return format_source(source)


def find_scores(root: Path) -> list[Path]:
    return [score for scores in scores_by_folder(root).values() for score in scores]


def scores_by_folder(root: Path) -> dict[Path, list[Path]]:
    """Maps `root` and each folder below it to the scores in that folder.

    Symbolic links are followed, and hidden folders are skipped.
    """
    found: dict[Path, list[Path]] = {}
    visited = {os.path.realpath(root)}
    for folder, subfolders, names in os.walk(root, followlinks=True):
        found[Path(folder)] = list(filter(is_score, (Path(folder, n) for n in sorted(names))))
        # A folder goes by its own name in preference to a link's.
        candidates = sorted((Path(folder, name).is_symlink(), name) for name in subfolders)
        subfolders.clear()
        for _, name in candidates:
            real = os.path.realpath(Path(folder, name))
            if not name.startswith(".") and real not in visited:
                visited.add(real)
                subfolders.append(name)
    return found


def files_included(source: Source, read: Callable[[Path], Source] = Source.read) -> set[str]:
    """The real paths of the files that a score includes, at any depth, found without a compile."""
    if not is_syntoniq(source.path) or "include" not in source.text:
        return set()
    return set(map(os.path.realpath, _expanded(source, read).included))


def files_named(source: Source) -> set[Path]:
    """Each file that a score may read, found without a compile, so even in one that has errors."""
    if not is_syntoniq(source.path):
        return set()
    from syntoniq.stq.syntax import COMMENT, STRING, unescaped

    texts = [source, *(file.source for file in _expanded(source, Source.read).source.included)]
    strings = ((t, found) for t in texts for found in re.findall(f"({STRING})|{COMMENT}", t.text))
    named = {text.path.parent / unescaped(string) for text, string in strings}
    return set(filter(os.path.isfile, named))


def named_scale(source: Source, name: str) -> NamedScale:
    """A scale that a Syntoniq score defines, with all its note names.

    A compiled Score would not do, since it keeps only one name for each degree.
    """
    from syntoniq.stq.reading import Reading

    gamut = Reading(Report(source)).scales.known[name]
    return NamedScale(name, gamut.cycle, gamut.notes)


def _expanded(source: Source, read: Callable[[Path], Source]) -> Report:
    from syntoniq.stq.macros import expand

    report = Report(source, read=read)
    with suppress(GiveUp):
        expand(report)
    return report


def compile_file(path: Path | str, *, strict: bool = False) -> Compilation:
    """Compile a score. Whatever the file holds, problems come back as diagnostics."""
    return read_and_compile(Path(path), strict=strict, unroll=True)


def read_and_compile(path: Path, *, strict: bool, unroll: bool) -> Compilation:
    """Compile a file, with the options of `compile_source` that `compile_file` keeps private."""
    try:
        source = Source.read(path)
    except UnreadableError as error:
        return Compilation(None, (Diagnostic.of_file(path, "unreadable", str(error)),))
    return compile_source(source, strict=strict, unroll=unroll)


def compile_text(text: str, path: Path | str = "score.stq", *, strict: bool = False) -> Compilation:
    """Compile text as though it were saved at `path`."""
    return compile_source(Source.from_text(Path(path), text), strict=strict)


def compile_source(source: Source, *, strict: bool = False, unroll: bool = True) -> Compilation:
    """Compile a score. An endless one gets its notes until its loops meet again.

    Without `unroll` it gets only a sample, about one pass of each loop, which is far quicker.
    """
    front_end: FrontEnd = import_module(_notation_of(source.path)).compile_source
    report = Report(source, strict=strict)
    # A Score is many small objects and no cycles: collecting would only rescan them.
    collecting = gc.isenabled()
    gc.disable()
    try:
        score = front_end(source, report)
        if score and score.endless and unroll and not report.failed:
            from syntoniq.excerpts import lasting

            score = lasting(score)
    except GiveUp:
        score = None
    finally:
        if collecting:
            gc.enable()
    if report.failed and source.path.suffix.lower() in _IMPORTED_SUFFIXES:
        hint = f"make a score of it first: syntoniqd import {source.path.name}"
        wrong_kind = Diagnostic.of_file(source.path, "syntax", "this file is not a score", hint)
        return Compilation(None, (wrong_kind,))
    name = str(source.path)
    in_order = sorted(
        dict.fromkeys(report.diagnostics),
        key=lambda d: (d.place.file != name, d.place.file, d.place.line, d.place.column),
    )
    return Compilation(
        None if report.failed else score,
        tuple(in_order),
        tuple(dict.fromkeys(report.dependencies)),
        tuple(report.printed),
        tuple(dict.fromkeys(report.included)),
    )


def _notation_of(path: Path) -> str:
    return NOTATIONS.get(path.suffix.lower(), NOTATIONS[".stq"])

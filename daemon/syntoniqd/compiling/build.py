"""Compiling one file, with its template, into an Outcome."""

from __future__ import annotations

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path

from syntoniq.diagnostics import Diagnostic, Place
from syntoniq.export.cues import too_high
from syntoniq.notations import compile_source
from syntoniq.palette import Palette
from syntoniq.score import Instrument, Score
from syntoniq.source import Source, Span, UnreadableError, read_bytes
from syntoniq.template import TemplateError, read_template
from syntoniqd.audio.orchestra import Orchestra, built_in_orchestra
from syntoniqd.audio.trial import try_template
from syntoniqd.compiling.version import Job, Outcome, Version
from syntoniqd.saving import is_being_written, signature
from syntoniqd.transport.piece import Piece

_HASHED_BYTES = 1 << 18
"""A larger dependency, such as a sound file, is taken to change whenever it is saved."""


def build(job: Job, keep: Callable[[object], None] = lambda _: None) -> Outcome:
    """Never from a file that is half written. `keep` may put off the freeing of the Score."""
    files = [job.path, *job.dependencies]
    before = [signature(path) for path in files]
    if any(map(is_being_written, files)):
        return Outcome(job.path, unsettled=True)
    outcome = _keyboard_template(job.path) if job.keyboard_template else _score(job, keep)
    found = set(outcome.dependencies).difference(files)
    if before != [signature(path) for path in files] or any(map(is_being_written, found)):
        return Outcome(job.path, unsettled=True)
    return outcome


def _score(job: Job, keep: Callable[[object], None]) -> Outcome:
    try:
        source = Source.read(job.path)
    except UnreadableError as error:
        problem = Diagnostic.of_file(job.path, "unreadable", str(error))
        return Outcome(job.path, str(error), (problem,), missing=not job.path.exists())
    keep(compiled := compile_source(source))
    diagnostics, dependencies = list(compiled.diagnostics), list(compiled.dependencies)
    version = palette = None
    if (score := compiled.score) and score.notes:
        version = _version(score, job.rate / 2, diagnostics, dependencies)
    elif score:
        palette = pickle.dumps(Palette.of(score))
    # The same text plays differently if a new sample rate, or sound file, changes the findings.
    digest = _digest(source.text + repr([d.message for d in diagnostics]), dependencies)
    found = tuple(dict.fromkeys(dependencies))
    return Outcome(job.path, digest, tuple(diagnostics), found, compiled.printed, version, palette)


def _version(
    score: Score, highest_hz: float, diagnostics: list[Diagnostic], dependencies: list[Path]
) -> Version | None:
    piece = Piece.of(score, 0, highest_hz)
    if piece.sheet.incomplete:
        diagnostics += too_high(score, highest_hz)
    played = [part.instrument for part in piece.sheet.parts.values()]
    standing = [entry.instrument for entry in score.csound_global_instruments]
    if score.template_path is None:
        orchestra = built_in_orchestra()
        diagnostics += [
            _not_built_in(score, i) for i in dict.fromkeys(played + standing) if orchestra.lacks(i)
        ]
    else:
        loaded, errors = _orchestra(score.template_path, dependencies, played, standing)
        diagnostics += errors
        if loaded is None:
            return None
        orchestra = loaded
    return Version(piece, orchestra, tuple(standing), pickle.dumps(Palette.of(score)))


def _keyboard_template(path: Path) -> Outcome:
    dependencies: list[Path] = []
    orchestra, errors = _orchestra(path, dependencies, [1], [])
    digest = _digest("", dependencies)
    return Outcome(path, digest, tuple(errors), tuple(dependencies), orchestra=orchestra)


def _orchestra(
    path: Path, dependencies: list[Path], played: list[Instrument], standing: list[Instrument]
) -> tuple[Orchestra | None, list[Diagnostic]]:
    try:
        orchestra = Orchestra(read_template(path, dependencies))
    except TemplateError as error:
        return None, [error.diagnostic]
    errors = try_template(orchestra, played, standing)
    return None if errors else orchestra, errors


def _not_built_in(score: Score, instrument: Instrument) -> Diagnostic:
    written = f'"{instrument}"' if isinstance(instrument, str) else f"={instrument}"
    start = max(0, score.source.text.find(written))
    return Diagnostic(
        "warning",
        "template",
        f"the built-in template has no instrument '{instrument}', so its own sound stands in",
        Place.at(score.source, Span(start, start + len(written))),
        hint="name the template that defines it with csound_template",
    )


def _digest(text: str, dependencies: list[Path]) -> str:
    digest = hashlib.sha256(text.encode(errors="replace"))
    for path in dependencies:
        digest.update(b"\0")
        if (found := signature(path)) and found[1] > _HASHED_BYTES:
            digest.update(repr(found).encode())
        else:
            with contextlib.suppress(UnreadableError):
                digest.update(read_bytes(path))
    return digest.hexdigest()

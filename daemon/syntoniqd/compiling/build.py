"""Compiling one file, with its template, into a `CompileResult`."""

from __future__ import annotations

import hashlib
import os
import pickle
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from syntoniq.intonation.tempering import TemperError, tempered
from syntoniq.notations import compile_source
from syntoniq.score.score import Score
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.source import Source, UnreadableError, read_bytes, snapshot
from syntoniqd.compiling.messages import CompileRequest, CompileResult, Tempered
from syntoniqd.compiling.prepare import prepare, prepare_for_keys
from syntoniqd.files.finished_saves import is_being_written, signature
from syntoniqd.log import ignoring
from syntoniqd.transport.piece import Piece

_HASHED_BYTES = 1 << 18
"""The size in bytes of the largest dependency that is hashed.

A larger file counts as changed whenever it is saved.
"""


def build(
    request: CompileRequest, keep: Callable[[object], None] = lambda _: None
) -> CompileResult:
    """Compile the requested file. If it is still being written, the result is `unsettled`.

    `keep` is given the Score, so that the caller can put off the time that freeing it takes.
    """
    if request.files is not None:
        return _score(request, keep)
    files = [request.path, *request.dependencies]
    before = [signature(path) for path in files]
    if any(map(is_being_written, files)):
        return CompileResult(request.path, unsettled=True)
    result = (
        _keyboard_template(request.path, request.rate)
        if request.keyboard_template
        else _score(request, keep)
    )
    found = set(result.dependencies).difference(files)
    if before != [signature(path) for path in files] or any(map(is_being_written, found)):
        return CompileResult(request.path, unsettled=True)
    return result


def _score(request: CompileRequest, keep: Callable[[object], None]) -> CompileResult:
    with snapshot(files := dict(request.files or {})):
        result = _compiled(request, keep)
    if result.digest:  # it is unreadable
        return result
    # The same text plays differently if a new sample rate, or sound file, changes the findings.
    findings = repr([d.message for d in result.diagnostics])
    return replace(result, digest=_digest(result.text + findings, result.dependencies), files=files)


def _compiled(request: CompileRequest, keep: Callable[[object], None]) -> CompileResult:
    try:
        source = Source.read(request.path)
    except UnreadableError as error:
        unreadable = Diagnostic.of_file(request.path, "unreadable", str(error))
        return CompileResult(
            request.path, str(error), (unreadable,), missing=not request.path.exists()
        )
    keep(compiled := compile_source(source, unroll=False))
    diagnostics, dependencies = list(compiled.diagnostics), list(compiled.dependencies)
    version = score_tunings = None
    score, problem = _tempered(compiled.score, request.temper) if compiled.score else (None, None)
    if score and request.only_pitches:
        piece = Piece.of(score, 0, request.rate / 2) if score.notes else None
        tunings = pickle.dumps(ScoreTunings.of(score))
        return CompileResult(request.path, tempered=Tempered(piece, tunings, problem))
    if problem:
        untempered = Diagnostic.of_file(request.path, "temper", f"it plays as written: {problem}")
        diagnostics.append(replace(untempered, severity="warning"))
    if score and score.notes:
        version, found = prepare(
            score, score.template_path, request.rate, request.soundfont, dependencies
        )
        diagnostics += found
        version = version and replace(version, temper=request.temper)
    elif score:
        score_tunings = pickle.dumps(ScoreTunings.of(score))
    return CompileResult(
        request.path,
        "",
        tuple(diagnostics),
        tuple(dict.fromkeys(dependencies)),
        compiled.printed,
        version,
        score_tunings,
        text=source.text,
        included=frozenset(map(os.path.realpath, compiled.included)),
    )


def _tempered(score: Score, name: str | None) -> tuple[Score, str | None]:
    """Retune the score to the tuning `name`, and return it with an error message or None.

    If retuning fails, the score is returned unchanged.
    """
    try:
        with snapshot({}):  # a Scala file to temper to is none of the version's own files
            return tempered(score, name), None
    except TemperError as error:
        return score, str(error)


def _keyboard_template(path: Path, rate: int) -> CompileResult:
    dependencies: list[Path] = []
    orchestra, found = prepare_for_keys(path, rate, dependencies)
    digest = _digest(repr([d.message for d in found]), dependencies)
    return CompileResult(path, digest, tuple(found), tuple(dependencies), orchestra=orchestra)


def _digest(text: str, dependencies: Iterable[Path]) -> str:
    digest = hashlib.sha256(text.encode(errors="replace"))
    for path in dependencies:
        digest.update(b"\0")
        if (found := signature(path)) and found[1] > _HASHED_BYTES:
            digest.update(repr(found).encode())
        else:
            with ignoring(UnreadableError):
                digest.update(read_bytes(path))
    return digest.hexdigest()

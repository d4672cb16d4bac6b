"""What the musician is told about a file that has been compiled."""

from __future__ import annotations

import os
import shlex
from pathlib import Path

from syntoniq.notations import NOTATIONS
from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniq.text.numbers import counted
from syntoniqd.compiling.messages import CompileResult
from syntoniqd.session.event_bus import EventBus
from syntoniqd.session.score_files import failed


def report(bus: EventBus, result: CompileResult, playing: Path | None, *, quietly: bool) -> None:
    """Tell the musician how a compile went. `playing` is the score that is playing, if any.

    With `quietly`, a file that has no errors or warnings is not announced.
    """
    name, found = bus.name(result.path), result.diagnostics
    for line in result.printed:
        bus.tell(f"{bus.name(Path(os.path.realpath(result.path)))}: {line}")
    if errors := sum(diagnostic.severity == "error" for diagnostic in found):
        goes_on = "; the last good version goes on" if playing else ""
        bus.error(f"{name} has {counted(errors, 'error')}{goes_on}", found, result.path)
    elif found:
        bus.warn(f"{name} has {counted(len(found), 'warning')}", found)
    elif not quietly:
        other = result.version and playing != result.path
        bus.tell(f"{name} is fine{to_play(name) if other else ''}")


def to_play(name: str) -> str:
    return f"; to play it: syntoniqd use {shlex.quote(name)}"


def is_no_score(result: CompileResult) -> bool:
    """Whether a file failed to compile because it is not a score at all.

    A file counts as a score if it has a notation's suffix, or its text contains `syntoniq(`.
    """
    named = result.path.suffix.lower() in NOTATIONS
    return failed(result) and not (named or result.missing or "syntoniq(" in result.text)


def why_unplayable(bus: EventBus, result: CompileResult) -> str:
    if is_no_score(result):
        return f"it is not a score ({', '.join(NOTATIONS)})"
    error = next((d for d in result.diagnostics if d.severity == "error"), None)
    if error is None:
        return "it has no notes"
    file = bus.name(Path(os.path.realpath(error.place.file))) if error.place.source_line else None
    return f"{error.message} ({file}:{error.place.line})" if file else error.message


def no_notes(path: Path) -> Diagnostic:
    message = "this version has no notes, so it does not take over"
    return Diagnostic("warning", "no-notes", message, Place(str(path), 1, 1))

"""The process that carries out one background export."""

from __future__ import annotations

import contextlib
import signal
import socket
import threading
from collections.abc import Iterator
from pathlib import Path

import psutil

from syntoniq.csound.template import TemplateError
from syntoniq.export import ExportError
from syntoniq.notations import compile_source
from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.excerpt import render
from syntoniq.text.source import Source, UnreadableError
from syntoniqd.exporting.exporter import Exporter, refuse_clashes
from syntoniqd.exporting.messages import ExportRequest, ExportResult
from syntoniqd.processes.parent import Parent
from syntoniqd.processes.priority import yield_processor
from syntoniqd.processes.wire import Quit


def main(line: socket.socket) -> None:
    yield_processor()
    # As an exception, so that Csound is stopped and drafts are removed on the way out.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    parent = Parent(line)
    if isinstance(request := parent.receive(), Quit):
        return
    listener = threading.Thread(target=_listen, args=[parent], daemon=True)
    with contextlib.suppress(KeyboardInterrupt):
        listener.start()
        for result in _export(request):
            parent.send(result)
        parent.send(ExportResult([], [], is_last=True))
        listener.join()
    parent.flush()


def _listen(parent: Parent) -> None:
    while not isinstance(parent.receive(timeout=0.2), Quit):
        parent.beat()
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)


def _export(request: ExportRequest) -> Iterator[ExportResult]:
    try:
        refuse_clashes(request.outputs)
        compilation = compile_source(Source.decode(request.score, request.content))
    except (ExportError, UnreadableError) as error:
        yield ExportResult(
            [], [f"nothing was exported from {request.score}: {error}"], is_last=False
        )
        return
    if compilation.score is None:
        return  # a later save got in first, and its errors are shown like any others
    # The quick outputs neither wait for a render nor fail with it, or with each other.
    for names in (
        [name for name in request.outputs if name != "wav"],
        request.outputs.keys() & {"wav"},
    ):
        warnings: list[Diagnostic] = []
        exporter = Exporter(
            compilation.score,
            compilation.dependencies,
            warnings.append,
            spared=request.spared,
            soundfont=request.soundfont,
        )
        written, problems = [], []
        for name in names:
            path = request.outputs[name]
            try:
                _prepare(path)
                written += exporter.write({name: path}, only_changes=True)
            except TemplateError as error:
                problems.append(f"{path} was not exported: {_line(error.diagnostic)}")
            except (ExportError, OSError) as error:
                problems.append(f"{path} was not exported: {error}")
        yield ExportResult(written, [*problems, *map(_line, warnings)], is_last=False)


def _prepare(path: Path) -> None:
    """Make the output's folder, and remove any draft of it whose writer was killed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for draft in path.parent.glob(".*.tmp"):
        name, _, pid = draft.stem[1:].rpartition(".")
        if name == path.name and pid.isdecimal() and not psutil.pid_exists(int(pid[:9])):
            draft.unlink(missing_ok=True)


def _line(diagnostic: Diagnostic) -> str:
    return render(diagnostic).split("\n")[0]

"""The process that carries out one background export."""

from __future__ import annotations

import contextlib
import signal
import socket
import threading
from collections.abc import Callable

from syntoniq.csound.template import TemplateError
from syntoniq.export import ExportError
from syntoniq.notations import compile_file
from syntoniq.text.diagnostics import Diagnostic
from syntoniq.text.excerpt import render
from syntoniq.text.files import is_inside
from syntoniq.text.source import snapshot
from syntoniqd.exporting.exporter import Exporter, refuse_clashes
from syntoniqd.exporting.messages import ExportRequest, ExportResult
from syntoniqd.exporting.own_outputs import OwnOutputs
from syntoniqd.processes.parent import Parent
from syntoniqd.processes.priority import yield_processor
from syntoniqd.processes.wire import Quit
from syntoniqd.settings.load import PROJECT_FILE, user_file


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
        with snapshot(request.files):
            _export(request, parent.send)
        parent.send(ExportResult(is_last=True))
        listener.join()
    parent.flush()


def _listen(parent: Parent) -> None:
    while not isinstance(parent.receive(timeout=0.2), Quit):
        parent.beat()
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)


def _export(request: ExportRequest, tell: Callable[[ExportResult], None]) -> None:
    try:
        refuse_clashes(request.outputs)
    except ExportError as error:
        tell(ExportResult(problems=[f"nothing was exported from {request.score}: {error}"]))
        return
    compilation = compile_file(request.score)
    if compilation.score is None:
        return  # a SoundFont has changed since, and the daemon compiles the score again
    own = OwnOutputs(request.project, request.records, lambda *p: tell(ExportResult(set_aside=p)))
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
            spared=dict.fromkeys(request.spared, "a file that the project reads"),
            soundfont=request.soundfont,
            own_outputs=own,
        )
        written, problems = [], []
        for name in names:
            path = request.outputs[name]
            try:
                _prepare(request, name)
                written += exporter.write({name: path})
            except TemplateError as error:
                problems.append(f"{path} was not exported: {_line(error.diagnostic)}")
            except (ExportError, OSError) as error:
                problems.append(f"{path} was not exported: {error}")
        tell(ExportResult(written, [*problems, *map(_line, warnings)]))


def _prepare(request: ExportRequest, name: str) -> None:
    """Make an output's folder, if the output may be written at all. Raises `ExportError`."""
    path = request.outputs[name]
    if name in request.confined and not is_inside(request.project, path):
        raise ExportError(
            f"it lies outside the project, where the project's own {PROJECT_FILE} may not write. "
            f"Name a file inside it, or move 'export.{name}' to {user_file()}"
        )
    if path.is_fifo():
        raise ExportError("it is a pipe, which would keep the export waiting")
    if is_inside(request.project, path) and not request.project.is_dir():
        raise ExportError("the project's folder is gone")
    path.parent.mkdir(parents=True, exist_ok=True)


def _line(diagnostic: Diagnostic) -> str:
    return render(diagnostic).split("\n")[0]

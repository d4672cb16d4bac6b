"""The compiler's process."""

import gc
import math
import socket

from syntoniq.notations import compile_text
from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest, CompileResult
from syntoniqd.processes.parent import Parent


def main(line: socket.socket) -> None:
    parent = Parent(line)
    parent.keep_beating(math.inf)
    gc.disable()  # so that freeing happens between jobs, when nobody is waiting
    compile_text("")  # loads the front end while the daemon is still finding its scores
    while True:
        request: CompileRequest = parent.receive()
        spent: list[object] = []
        try:
            result = build(request, spent.append)
        except Exception as error:
            cause = "ran out of memory" if isinstance(error, MemoryError) else f"failed: {error!r}"
            problem = Diagnostic.of_file(request.path, "internal", f"the compiler {cause}")
            result = CompileResult(request.path, diagnostics=(problem,))
        parent.send(result)
        parent.flush()
        del result, spent
        gc.collect(1)

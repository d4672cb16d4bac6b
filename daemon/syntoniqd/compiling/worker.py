"""The compile worker's process."""

import gc
import math
import signal
import socket

from syntoniq.notations import compile_text
from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.compiling.build import build
from syntoniqd.compiling.version import Job, Outcome
from syntoniqd.processes.parent import Parent


def main(line: socket.socket) -> None:
    signal.signal(signal.SIGIO, signal.SIG_IGN)  # see saving.is_being_written
    parent = Parent(line)
    parent.vouch(math.inf)
    compile_text("")  # loads the front end while the daemon is still finding its scores
    gc.disable()  # so that freeing happens between jobs, when nobody is waiting
    while True:
        job: Job = parent.receive()
        spent: list[object] = []
        try:
            outcome = build(job, spent.append)
        except Exception as error:
            cause = "ran out of memory" if isinstance(error, MemoryError) else f"failed: {error!r}"
            problem = Diagnostic.of_file(job.path, "internal", f"the compiler {cause}")
            outcome = Outcome(job.path, diagnostics=(problem,))
        parent.send(outcome)
        parent.flush()
        del outcome, spent
        gc.collect(1)

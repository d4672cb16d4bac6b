"""The daemon's side of comparing two versions."""

import contextlib
import threading
from dataclasses import replace

from syntoniq.comparing import Changes, ComparedVersion
from syntoniqd.comparing.messages import CompareRequest
from syntoniqd.compiling.version import Version
from syntoniqd.log import ignoring
from syntoniqd.processes.spawn import Process
from syntoniqd.processes.wire import pack, receive

_ANSWER_SECONDS = 20


class CompareLink:
    """Runs one comparison at a time, and keeps the last for the history and the page to share."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._last: dict[object, Changes] = {}

    def changes(self, old: Version, new: Version) -> Changes | None:
        """What `new` changes, or None if the process fails. It blocks, so call it in a thread."""
        numbers = old.number, old.temper, new.number, new.temper
        with self._turn, ignoring(OSError, EOFError):
            if numbers not in self._last:
                with contextlib.closing(Process("comparing")) as child:
                    child.line.settimeout(_ANSWER_SECONDS)
                    child.line.sendall(pack(CompareRequest(_compared(old), _compared(new))))
                    self._last = {numbers: receive(child.line)}
            return self._last[numbers]
        return None


def _compared(version: Version) -> ComparedVersion:
    """Leaves out the spellings, which are slow to send and play no part in a comparison."""
    piece = version.piece
    marks = {(m.label, m.occurrence): m.tick / piece.ticks_per_beat for m in piece.marks}
    return ComparedVersion(replace(piece.sheet, spellings=[]), marks, version.copies)

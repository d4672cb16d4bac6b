"""The daemon's side of comparing two versions."""

import threading
from dataclasses import replace

from syntoniq.comparing import Changes, ComparedVersion
from syntoniqd.comparing.messages import CompareRequest
from syntoniqd.compiling.version import Version
from syntoniqd.log import ignoring
from syntoniqd.processes.one_request import answer_to


class CompareLink:
    """Compares two versions in a child process, one comparison at a time.

    The last result is cached, since the history and the web page both ask for it.
    """

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._last: dict[object, Changes] = {}

    def changes(self, old: Version, new: Version) -> Changes | None:
        """What `new` changes, or None if the process fails. It blocks, so call it in a thread."""
        key = old.number, old.temper, new.number, new.temper
        with self._turn, ignoring(OSError, EOFError):
            if key not in self._last:
                request = CompareRequest(_compared(old), _compared(new))
                self._last = {key: answer_to(request, "comparing")}
            return self._last[key]
        return None


def _compared(version: Version) -> ComparedVersion:
    """The fields of a version that the comparing process needs.

    The notes' names and exact pitches (`spellings`) are left out, as they are slow to send and are
    not compared.
    """
    piece = version.piece
    marks = {(m.label, m.occurrence): m.tick / piece.ticks_per_beat for m in piece.marks}
    endless = piece.endless.written if piece.endless else None
    return ComparedVersion(replace(piece.sheet, spellings=[]), marks, version.copies, endless)

"""The stretches of a score with no end, which a page asks for as they come into view.

All of a version's stretches are equally long, and they are numbered from 0 at the top.
"""

from __future__ import annotations

from functools import lru_cache

from syntoniq.csound.cue_sheet import CueSheet
from syntoniq.csound.endless_cues import EndlessCues
from syntoniq.text import limits
from syntoniqd.client import ControlError

_WINDOWS = 8
_KEPT = 12


def stretch_beats(cues: EndlessCues) -> float:
    """The length of a stretch, which is shorter where the loops are dense."""
    assert cues.written.endless
    return _WINDOWS * cues.written.endless.window / cues.written.ticks_per_beat


@lru_cache(maxsize=_KEPT)
def stretch_sheet(cues: EndlessCues, index: int) -> CueSheet:
    if not 0 <= index < limits.LITERAL / stretch_beats(cues):
        raise ControlError("the score has no such stretch")
    return cues.sheet(index * stretch_beats(cues), (index + 1) * stretch_beats(cues))

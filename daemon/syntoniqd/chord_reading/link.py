"""The daemon's side of reading a version's chords."""

from dataclasses import replace

from syntoniq.csound.cue_sheet import CueSheet
from syntoniqd.chord_reading.messages import Intonation, ReadRequest
from syntoniqd.compiling.version import Version
from syntoniqd.processes.one_request import answer_to


def intonation_of(version: Version, sheet: CueSheet) -> Intonation:
    """Analyse in a child process how well the chords in one of a version's sheets are in tune.

    It blocks, so call it in a thread. Raises OSError or EOFError.
    """
    names = [spelling.name for spelling in sheet.spellings]
    request = ReadRequest(replace(sheet, spellings=[]), names, version.score_tunings)
    found: Intonation = answer_to(request, "chord_reading")
    return found

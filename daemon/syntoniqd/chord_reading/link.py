"""The daemon's side of reading a version's chords."""

from dataclasses import replace

from syntoniqd.chord_reading.messages import Intonation, ReadRequest
from syntoniqd.compiling.version import Version
from syntoniqd.processes.one_request import answer_to


def intonation_of(version: Version) -> Intonation:
    """Analyse in a child process how well a version's chords are in tune.

    It blocks, so call it in a thread. Raises OSError or EOFError.
    """
    sheet = version.piece.sheet
    names = [spelling.name for spelling in sheet.spellings]
    request = ReadRequest(replace(sheet, spellings=[]), names, version.score_tunings)
    found: Intonation = answer_to(request, "chord_reading")
    return found

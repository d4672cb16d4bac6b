"""What the chord-reading process is asked, and what it answers."""

from typing import NamedTuple

from syntoniq.csound.cue_sheet import CueSheet


class ReadRequest(NamedTuple):
    sheet: CueSheet
    """The version's cue sheet, with its `spellings` (named pitches) removed as slow to send."""
    names: list[str]
    """The note names of the cue sheet's `spellings`, in the same order."""
    score_tunings: bytes


class Intonation(NamedTuple):
    sour: list[tuple[float, float, float, float]]
    """Each sour chord's first and last beat, and its lowest and highest pitch in octaves."""
    distances: dict[int, str]
    """How far each note lies from the nearest piano key, as text, by the note's index in `names`.

    Notes that are within half a cent of a piano key are left out.
    """

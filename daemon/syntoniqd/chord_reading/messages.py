"""What the chord-reading process is asked, and what it answers."""

from typing import NamedTuple

from syntoniq.csound.cue_sheet import CueSheet


class ReadRequest(NamedTuple):
    sheet: CueSheet
    """The version's cue sheet, without its spellings, whose pitches are slow to send."""
    names: list[str]
    """The name of each spelling."""
    score_tunings: bytes


class Intonation(NamedTuple):
    sour: list[tuple[float, float, float, float]]
    """Each sour chord's first and last beat, and its lowest and highest pitch in octaves."""
    distances: dict[int, str]
    """The distance from the piano of each spelling that is not on one of its keys."""

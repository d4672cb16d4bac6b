"""A chord as the page shows it: its reading, and each note's ratio above the lowest.

A page asks for the few that it shows, so that a save costs nothing for each pitch.
"""

from __future__ import annotations

import pickle
from fractions import Fraction
from functools import lru_cache

from syntoniq.intonation.reading import CONCERT_A, Sounding, read_chord, read_note
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.tuning.built_in_scales import built_in_scale
from syntoniq.tuning.equal_temperament import EqualTemperament
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.scale import Scale
from syntoniqd.client import ControlError, Json
from syntoniqd.compiling.version import Version
from syntoniqd.engine.link import EngineLink
from syntoniqd.web.stretches import stretch_sheet

_MOST_NOTES = 128
_LONGEST_RATIO = 24


def intervals(
    engine: EngineLink, number: object, asked: list[object], beat: float, stretch: int
) -> Json:
    """Describe the chord that a page asks about, in the playing version with this `number`.

    Each note in `asked` is its index in the cue sheet's spellings, and its part. The chord is empty
    if that version no longer plays. In an endless score, the sheet is that of this `stretch`.
    """
    if (playing := engine.playing) is None or playing.number != number:
        return described([], None)
    cues = playing.piece.endless
    known = (stretch_sheet(cues, stretch) if cues else playing.piece.sheet).spellings
    notes: list[tuple[str, Pitch, str]] = []
    for pair in asked:
        match pair:
            case [int(index), str(part)] if 0 <= index < len(known) and len(notes) < _MOST_NOTES:
                notes.append((*known[index], part))
            case _:
                raise ControlError("the score has no such chord")
    moved = engine.rehearsal.mix.transposition
    found = [
        {"name": name, "part": part, "hz": float(pitch) * moved}
        | {"ratio": ratio_text(above := pitch / notes[0][1]), "cents": above.cents}
        for name, pitch, part in notes
    ]
    return described(found, playing, beat)


def described(notes: list[Json], playing: Version | None, beat: float = 0) -> Json:
    """Describe a chord as JSON: its notes, its proportion, its error and whether it is sour.

    `notes` go from the lowest up, each with a `name`, its `hz`, and a `part` or a `scale`.
    """
    if not notes:
        return {"notes": [], "proportion": ""}
    tunings = tunings_of(playing) if playing else None
    concert_a = tunings.concert_a if tunings else CONCERT_A
    sounding = [Sounding(n.get("text") or n["name"], Pitch(Fraction(n["hz"]))) for n in notes]
    reading = read_chord(sounding[:_MOST_NOTES], concert_a, _scale_of(notes[0], tunings, beat))
    read = (read_note(note, concert_a) for note in sounding)
    return {
        "notes": [
            note | {"name": own.printed_name, "distance": own.distance}
            for note, own in zip(notes, read, strict=True)
        ],
        "proportion": reading.printed_proportion,
        "error": reading.error,
        "sour": reading.sour,
    }


def _scale_of(note: Json, tunings: ScoreTunings | None, beat: float) -> Scale | None:
    """The scale in which a note is heard. An untempered key is heard in its layout's scale."""
    name = note.get("scale", "")
    if tunings and (tunings.grid or not name):
        return tunings.scale_at(beat, note.get("part"))
    own = tunings.scales.get(name) if tunings else None
    return own or (built_in_scale(name) if EqualTemperament.named(name) else None)


def tunings_of(version: Version) -> ScoreTunings:
    return _opened(version.score_tunings)


@lru_cache(maxsize=2)
def _opened(pickled: bytes) -> ScoreTunings:
    tunings: ScoreTunings = pickle.loads(pickled)
    return tunings


def ratio_text(interval: Pitch) -> str:
    """An interval as text. It is empty if too long to read, as after a comma pump."""
    text = str(interval) if interval.ratio.denominator < 10**_LONGEST_RATIO else ""
    return text if len(text) <= _LONGEST_RATIO else ""

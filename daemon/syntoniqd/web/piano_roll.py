"""One version of a score as the page draws it. page/score.js reads the format.

It is the length of a JSON heading in four bytes, the heading, and then the cue sheet's own
columns, so that the daemon spends next to no time on each note.
"""

from __future__ import annotations

import json
import pickle
from array import array

from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.tuning.scale import Scale
from syntoniqd.client import Json
from syntoniqd.compiling.version import Version
from syntoniqd.web.intervals import ratio_text

_COLUMNS = ("beat", "end_beat", "value", "target", "velocity", "strikes", "spelling")


def roll_of(version: Version) -> bytes:
    piece, cues = version.piece, version.piece.sheet.cues
    parts = {name: index for index, name in enumerate(piece.sheet.written_parts)}
    heading = {
        "version": version.number,
        "path": piece.path,
        "beats": float(piece.beats),
        "parts": list(parts),
        "lanes": [None if lane.number is None else parts[lane.part] for lane in piece.sheet.lanes],
        "marks": [(m.label, m.occurrence, m.tick / piece.ticks_per_beat) for m in piece.marks],
        "meters": [
            (float(m.beat), float(m.downbeat), float(m.beats_in_bar), m.first_bar)
            for m in piece.meters
        ],
        "cues": len(cues),
        "columns": _COLUMNS,
        **_tunings(pickle.loads(version.score_tunings)),
    }
    text = json.dumps(heading).encode()
    text += b" " * (-(4 + len(text)) % 8)  # a browser reads doubles only where they are aligned
    lanes = array("I", map(int, cues.column("lane")))
    return b"".join([len(text).to_bytes(4, "little"), text, *map(cues.column, _COLUMNS), lanes])


def _tunings(score_tunings: ScoreTunings) -> Json:
    """The page's scales and tunings. Bases are in octaves above 1 Hz, degrees above the base."""
    used = {
        tuning.scale
        for changes in score_tunings.tunings.values()
        for _, tuning in changes
        if tuning
    }
    return {
        "scales": [_scale(name, score_tunings.scales[name]) for name in used],
        "tunings": [
            (
                part,
                [
                    (beat, tuning and (tuning.scale, tuning.base.octaves))
                    for beat, tuning in changes
                ],
            )
            for part, changes in score_tunings.tunings.items()
        ],
    }


def _scale(name: str, scale: Scale) -> Json:
    degrees = [
        (d.interval.octaves, d.name, d.cycles, ratio_text(d.interval)) for d in scale.degrees
    ]
    return {"name": name, "cycle": scale.cycle.octaves, "degrees": degrees}

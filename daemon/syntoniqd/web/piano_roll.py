"""One version of a score as the page draws it. page/score.js reads the format.

It is the length of a JSON heading in four bytes, the heading, and then the cue sheet's own
columns, so that the daemon spends next to no time on each note.
"""

from __future__ import annotations

import json
from array import array

from syntoniq.intonation.reading import with_real_signs
from syntoniq.intonation.tempering import OFF, PURE
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.tuning.built_in_scales import BUILT_IN_SCALES, JUST_INTONATION
from syntoniq.tuning.equal_temperament import DIVISIONS
from syntoniq.tuning.scale import Scale, Tuning
from syntoniqd.client import Json
from syntoniqd.compiling.version import Version
from syntoniqd.web.intervals import ratio_text, tunings_of

_COLUMNS = ("beat", "end_beat", "value", "target", "velocity", "strikes", "spelling")


def roll_of(version: Version) -> bytes:
    piece, cues = version.piece, version.piece.sheet.cues
    parts = {name: index for index, name in enumerate(piece.sheet.written_parts)}
    heading = {
        "version": version.number,
        "path": piece.path,
        "beats": float(piece.beats),
        "parts": list(parts),
        "kits": [parts[name] for name, part in piece.sheet.parts.items() if part.sound.is_kit],
        "lanes": [None if lane.number is None else parts[lane.part] for lane in piece.sheet.lanes],
        "marks": [(m.label, m.occurrence, m.tick / piece.ticks_per_beat) for m in piece.marks],
        "meters": [
            (float(m.beat), float(m.downbeat), float(m.beats_in_bar), m.first_bar)
            for m in piece.meters
        ],
        "cues": len(cues),
        "columns": _COLUMNS,
        "names": [with_real_signs(spelling.name) for spelling in piece.sheet.spellings],
        "scale_names": _temper_choices(tunings_of(version)),
        **_tunings(tunings_of(version)),
    }
    text = json.dumps(heading).encode()
    text += b" " * (-(4 + len(text)) % 8)  # a browser reads doubles only where they are aligned
    lanes = array("I", map(int, cues.column("lane")))
    return b"".join([len(text).to_bytes(4, "little"), text, *map(cues.column, _COLUMNS), lanes])


def _temper_choices(score_tunings: ScoreTunings) -> list[str]:
    """The scales that a score can be tempered to: its own, the named ones, and every EDO."""
    own = (name for name, scale in score_tunings.scales.items() if scale.degrees)
    names = dict.fromkeys([*own, *BUILT_IN_SCALES, *(f"{number}-EDO" for number in DIVISIONS)])
    return [name for name in names if name not in (JUST_INTONATION, PURE, OFF)]


def _tunings(score_tunings: ScoreTunings) -> Json:
    """The score's scales, and each part's changes of tuning, as JSON for the page.

    A tuning's base pitch is in octaves above 1 Hz. A scale's degrees are in octaves above that
    pitch.
    """
    scales, tunings = score_tunings.scales, score_tunings.tunings
    if grid := score_tunings.grid:
        scales = {grid.scale.name: grid.scale}
        tunings = {None: [(0, Tuning(grid.scale.name, grid.base))]}
    used = {tuning.scale for changes in tunings.values() for _, tuning in changes if tuning}
    return {
        "is_tempered": grid is not None,
        "scales": [_scale(name, scales[name]) for name in used],
        "tunings": [
            (
                part,
                [
                    (beat, tuning and (tuning.scale, tuning.base.octaves))
                    for beat, tuning in changes
                ],
            )
            for part, changes in tunings.items()
        ],
    }


def _scale(name: str, scale: Scale) -> Json:
    degrees = [
        (d.interval.octaves, with_real_signs(d.name), d.cycles, ratio_text(d.interval))
        for d in scale.degrees
    ]
    return {"name": name, "cycle": scale.cycle.octaves, "degrees": degrees}

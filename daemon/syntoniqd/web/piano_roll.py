"""One version of a score as the page draws it. page/score.js reads the format.

It is the length of a JSON heading in four bytes, the heading, and then the cue sheet's own
columns, so that the daemon spends next to no time on each note. Of a score with no end
it has only a sample, and the page asks for each stretch that it shows.
"""

from __future__ import annotations

import json
from array import array

from syntoniq.comparing_loops import rows_lacking
from syntoniq.csound.cue_sheet import CueSheet
from syntoniq.csound.endless_cues import EndlessCues
from syntoniq.intonation.reading import with_real_signs
from syntoniq.intonation.tempering import OFF, PURE
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.tuning.built_in_scales import BUILT_IN_SCALES, JUST_INTONATION
from syntoniq.tuning.equal_temperament import DIVISIONS
from syntoniq.tuning.scale import Scale, Tuning
from syntoniqd.chord_reading.link import intonation_of
from syntoniqd.client import ControlError, Json
from syntoniqd.compiling.version import Version
from syntoniqd.web.intervals import ratio_text, tunings_of
from syntoniqd.web.stretches import stretch_beats, stretch_sheet

_COLUMNS = ("beat", "end_beat", "value", "target", "velocity", "strikes", "spelling")


def roll_of(version: Version) -> bytes:
    piece, cues = version.piece, version.piece.sheet.cues
    parts = {name: index for index, name in enumerate(piece.sheet.written_parts)}
    heading = {
        "version": version.number,
        "path": piece.path,
        "beats": None if piece.endless else float(piece.beats),
        "endless": piece.endless and _endless(piece.endless, parts),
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
        "names": _names(piece.sheet),
        "scale_names": _temper_choices(tunings_of(version)),
        **_tunings(tunings_of(version)),
    }
    text = json.dumps(heading).encode()
    text += b" " * (-(4 + len(text)) % 8)  # a browser reads doubles only where they are aligned
    lanes = array("I", map(int, cues.column("lane")))
    return b"".join([len(text).to_bytes(4, "little"), text, *map(cues.column, _COLUMNS), lanes])


def about_stretch(subject: object, index: int, version: Version, other: Version | None) -> object:
    """Answer a page's question about a stretch of an endless version. Call it in a thread.

    It may ask for the "notes", their "intonation", or the rows of those "lacking" in `other`.
    """
    cues, theirs = version.piece.endless, other and other.piece.endless
    if not cues:
        raise ControlError("only a score with no end has stretches")
    sheet, beats = stretch_sheet(cues, index), stretch_beats(cues)
    if subject == "notes":
        columns = {name: sheet.cues.column(name).tolist() for name in (*_COLUMNS, "lane")}
        return {"columns": columns, "names": _names(sheet)}
    if subject == "intonation":
        return intonation_of(version, sheet)._asdict()
    if subject == "lacking" and theirs:
        shift = float(theirs.start - cues.start)
        first = index * beats + shift
        return rows_lacking(sheet, theirs.sheet(max(first, 0), max(first + beats, 0)), shift)
    raise ControlError("the live view cannot ask for that")


def _names(sheet: CueSheet) -> list[str]:
    return [with_real_signs(spelling.name) for spelling in sheet.spellings]


def _endless(cues: EndlessCues, parts: dict[str, int]) -> Json:
    """Where the loops start, the beats in a stretch, and each pitch that a loop may come to."""
    assert cues.written.endless
    pitches = {
        (parts[layer.part], float(pitch)): with_real_signs(head.name)
        for layer in cues.written.endless.layers
        for _, tuned in layer.pitches
        for head, pitch in zip(layer.heads, tuned, strict=True)
    }
    return {
        "start": float(cues.start),
        "stretch": stretch_beats(cues),
        "pitches": [(*key, name) for key, name in pitches.items()],
    }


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

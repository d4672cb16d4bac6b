"""Turning a Score into a playable Version, which includes testing its Csound template.

`watch`, `--wav` and `check` all use this module.
"""

from __future__ import annotations

import pickle
from dataclasses import replace
from pathlib import Path

from syntoniq.csound.cue_sheet import lost_glides, too_high
from syntoniq.csound.template import TemplateError, read_template
from syntoniq.instruments.score_template import template_for
from syntoniq.score.density import too_dense
from syntoniq.score.score import Score
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.text.diagnostics import Diagnostic
from syntoniqd.audio.device import RATE
from syntoniqd.compiling.version import Version
from syntoniqd.csound.orchestra import Orchestra, orchestra_of
from syntoniqd.rendering.messages import Try
from syntoniqd.rendering.trial import Trial, try_template
from syntoniqd.transport.piece import Piece


def prepare(
    score: Score,
    template: Path | None,
    rate: int | None,
    soundfont: Path | None,
    dependencies: list[Path],
) -> tuple[Version | None, list[Diagnostic]]:
    """Make a playable Version of a Score, and return it with the errors and warnings.

    The Version is None if the score cannot play. With no `rate`, the template's own sample rate is
    used. Each file that is read is added to `dependencies`.
    """
    highest_hz = (rate or RATE) / 2
    piece = Piece.of(score, 0, highest_hz)
    if errors := too_dense(score, piece.sheet.tempo):
        return None, errors
    played = dict.fromkeys((part.instrument, part.fields) for part in piece.sheet.parts.values())
    standing = tuple(entry.instrument for entry in score.csound_global_instruments)
    orchestra: Orchestra | None = None
    try:
        read, found = template_for(score, template, soundfont, dependencies)
        if template is None:
            orchestra = orchestra_of(read)
        else:
            orchestra, tried = try_template(Orchestra(read), Try(tuple(played), standing), rate)
            found += tried
    except TemplateError as error:
        found = [error.diagnostic]
    if orchestra and orchestra.rate and orchestra.rate / 2 != highest_hz:
        piece = Piece.of(score, 0, highest_hz := orchestra.rate / 2)
    found = [
        *(too_high(score, highest_hz) if piece.sheet.incomplete else []),
        *lost_glides(score),
        *found,
    ]
    if orchestra is None:
        return None, found
    timbres = {
        part: score.sound(part).timbre for part in (*piece.sheet.parts, *score.sounds) if part
    }
    ticks, tunings = score.ticks_per_beat, pickle.dumps(ScoreTunings.of(score))
    copies = tuple((r.start / ticks, r.end / ticks) for r in score.repeats if not r.depth)
    return Version(piece, orchestra, standing, tunings, timbres, copies), found


def prepare_for_keys(
    template: Path, rate: int, dependencies: list[Path], options: tuple[str, ...] = ()
) -> Trial:
    """Read the Csound template for the keyboard, and test it with a note on instrument 1.

    If the note is heard only while the template's effect instruments (such as a mixer) run, the
    result says that the keyboard must run those instruments too.
    """
    try:
        read = read_template(template, dependencies)
    except TemplateError as error:
        return Trial(None, [error.diagnostic])
    orchestra = Orchestra(replace(read, options=read.options + options))
    alone = try_template(orchestra, Try(((1, ()),), ()), rate)
    if alone.orchestra and _is_silent(alone) and (mixers := tuple(alone.orchestra.effects)):
        mixed = try_template(alone.orchestra, Try(((1, ()),), mixers), rate)
        if mixed.orchestra and not _is_silent(mixed):
            return mixed._replace(orchestra=replace(mixed.orchestra, for_keys=mixers))
    return alone


def _is_silent(trial: Trial) -> bool:
    return any(found.code == "silent" for found in trial.diagnostics)

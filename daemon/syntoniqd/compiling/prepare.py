"""Making a Score ready to play, with its template tried. `watch`, `--wav` and `check` share it."""

from __future__ import annotations

import pickle
from dataclasses import replace
from pathlib import Path

from syntoniq.csound.cue_sheet import lost_glides, too_high
from syntoniq.csound.template import TemplateError, read_template
from syntoniq.score.score import Instrument, Score
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniq.text.source import Span
from syntoniqd.audio.device import RATE
from syntoniqd.compiling.version import Version
from syntoniqd.csound.orchestra import Orchestra, built_in_orchestra
from syntoniqd.rendering.messages import Try
from syntoniqd.rendering.trial import Trial, try_template
from syntoniqd.transport.piece import Piece


def prepare(
    score: Score, template: Path | None, rate: int | None, dependencies: list[Path]
) -> tuple[Version | None, list[Diagnostic]]:
    """With no `rate`, at the template's own. The files that it reads join `dependencies`."""
    highest_hz = (rate or RATE) / 2
    piece = Piece.of(score, 0, highest_hz)
    played = dict.fromkeys((part.instrument, part.fields) for part in piece.sheet.parts.values())
    standing = tuple(entry.instrument for entry in score.csound_global_instruments)
    if template is None:
        orchestra: Orchestra | None = built_in_orchestra()
        needed = dict.fromkeys([*(instrument for instrument, _ in played), *standing])
        found = [_not_built_in(score, i) for i in needed if built_in_orchestra().lacks(i)]
    else:
        orchestra, found = _tried(template, Try(tuple(played), standing), rate, dependencies)
    if orchestra and orchestra.rate and orchestra.rate / 2 != highest_hz:
        piece = Piece.of(score, 0, highest_hz := orchestra.rate / 2)
    found = [
        *(too_high(score, highest_hz) if piece.sheet.incomplete else []),
        *lost_glides(score),
        *found,
    ]
    if orchestra is None:
        return None, found
    return Version(piece, orchestra, standing, pickle.dumps(ScoreTunings.of(score))), found


def prepare_for_keys(template: Path, rate: int, dependencies: list[Path]) -> Trial:
    """If instrument 1 is heard only through a mixer that nothing starts, that runs too."""
    alone = _tried(template, Try(((1, ()),), ()), rate, dependencies)
    if alone.orchestra and _is_silent(alone) and (mixers := tuple(alone.orchestra.effects)):
        mixed = try_template(alone.orchestra, Try(((1, ()),), mixers), rate)
        if mixed.orchestra and not _is_silent(mixed):
            return mixed._replace(orchestra=replace(mixed.orchestra, for_keys=mixers))
    return alone


def _is_silent(trial: Trial) -> bool:
    return any(found.code == "silent" for found in trial.diagnostics)


def _tried(path: Path, request: Try, rate: int | None, dependencies: list[Path]) -> Trial:
    try:
        return try_template(Orchestra(read_template(path, dependencies)), request, rate)
    except TemplateError as error:
        return Trial(None, [error.diagnostic])


def _not_built_in(score: Score, instrument: Instrument) -> Diagnostic:
    written = f'"{instrument}"' if isinstance(instrument, str) else f"={instrument}"
    start = max(0, score.source.text.find(written))
    return Diagnostic(
        "warning",
        "template",
        f"the built-in template has no instrument '{instrument}', so its own sound stands in",
        Place.at(score.source, Span(start, start + len(written))),
        hint="name the template that defines it with csound_template",
    )

"""Playing a score in another tuning than it is written in."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from syntoniq.intonation.pure_score import with_pure_chords
from syntoniq.score.practice import with_pitches
from syntoniq.score.score import Score
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.text.diagnostics import Report, did_you_mean, shortened
from syntoniq.text.source import Source, UnreadableError
from syntoniq.tuning.built_in_scales import BUILT_IN_SCALES, built_in_scale
from syntoniq.tuning.equal_temperament import DIVISIONS, EqualTemperament
from syntoniq.tuning.pitch import UNISON
from syntoniq.tuning.scala_reader import read_scl
from syntoniq.tuning.scale import Grid, NamedScale, Scale

PURE, OFF = "pure", "off"


class TemperError(Exception):
    """A score cannot be retuned to the scale that was asked for. The message says why."""


def tempered(score: Score, name: str | None) -> Score:
    """The score retuned, with each pitch moved to the nearest one in the scale called `name`.

    `pure` makes its chords pure instead, and `off` or None changes nothing. Raises `TemperError`.
    """
    if name is None or name == OFF:
        return score
    written = score.as_written or score
    if name == PURE:
        return with_pure_chords(written)
    return _on_grid(written, grid_for(written, name))


def tuned_like(written: Score, model: Score) -> Score:
    """Other notes of the score that `model` was written as, tempered or made pure as it is."""
    if model.grid:
        return _on_grid(written, model.grid)
    finer = model.ticks_per_beat // written.ticks_per_beat
    settings = [change._replace(start=change.start // finer) for change in model.purities]
    return with_pure_chords(written, settings) if settings else written


def _on_grid(written: Score, grid: Grid) -> Score:
    return replace(with_pitches(written, grid.nearest), as_written=written, grid=grid)


def grid_for(score: Score, name: str) -> Grid:
    """The pitches to which a score is retuned for the scale called `name`.

    The scale's root is put on the base pitch that the score has at its first note that is no drum.
    """
    drums = score.drums
    first = next((note for note in score.notes if note.part not in drums), None)
    beat, part = (first.start / score.ticks_per_beat, first.part) if first else (0, None)
    return Grid(scale_named(name, score), ScoreTunings.of(score).tuning_at(beat, part).base)


def is_scala_file(name: str) -> bool:
    return name.lower().endswith((".scl", ".ascl"))


def scale_named(name: str, score: Score | None = None) -> Scale:
    """One of a score's own scales, a built-in one, or a Scala file. Raises `TemperError`."""
    own = score.scales if score else {}
    known = [each for each in (*own, *BUILT_IN_SCALES) if each != "JI"]
    if name in known or EqualTemperament.named(name):
        scale = own.get(name) or built_in_scale(name)
    elif is_scala_file(name):
        scale = _from_scala(Path(name))
    elif name == "JI":
        raise TemperError("JI has no fixed degrees to go to; 'pure' makes each chord just")
    else:
        hint = did_you_mean(name, [PURE, OFF, *known])
        listed = ", ".join(each for each in dict.fromkeys(known) if not each.endswith("-EDO"))
        raise TemperError(
            f"there is no scale '{shortened(name)}'{f' ({hint})' if hint else ''}; there are "
            f"{DIVISIONS[0]}-EDO to {DIVISIONS[-1]}-EDO, {listed}, Scala files, {PURE} and {OFF}"
        )
    if not scale.degrees:
        raise TemperError(f"the scale '{shortened(name)}' has no degrees")
    return scale


def _from_scala(path: Path) -> Scale:
    try:
        pitches = read_scl(path, report := Report(Source(path, "")))
    except UnreadableError as error:
        raise TemperError(f"{path}: {error}") from None
    if not pitches:
        problem = next(found for found in report.diagnostics if found.severity == "error")
        raise TemperError(f"{path}:{problem.place.line}: {problem.message}")
    *others, cycle = pitches
    return NamedScale(
        path.stem, cycle, {f"s{n}": p for n, p in enumerate([UNISON, *others])}
    ).scale()

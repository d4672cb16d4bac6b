"""The note names of the score that the daemon plays."""

from __future__ import annotations

from pathlib import Path

from syntoniq.intonation.reading import CONCERT_A
from syntoniq.stq.reading import Reading
from syntoniq.stq.scales import Gamut
from syntoniq.text.diagnostics import GiveUp, Report, shortened
from syntoniq.text.source import Source, UnreadableError
from syntoniq.tuning.built_in_scales import STANDARD_SCALES
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.pitch_text import parse_pitch
from syntoniqd.client import Client, ControlError


def score_tuning(part: str | None) -> tuple[Gamut, Pitch, float]:
    """Ask the daemon for a part's scale, base pitch and concert A. Raises `ControlError`."""
    found = Client(timeout=5).send("tuning", part=part)
    gamut = _gamut(found["scale"], Path(found["score"]))
    return gamut, parse_pitch(found["base"]), found.get("concert_a", CONCERT_A)


def _gamut(scale: str, path: Path) -> Gamut:
    """Read a scale's note names from the score's file, since a Score keeps one name per degree."""
    if scale in STANDARD_SCALES:
        return Reading(Report(Source.from_text(path, "syntoniq(version=1)"))).scales.built_in(scale)
    try:
        gamut = Reading(Report(Source.read(path))).scales.known.get(scale)
    except UnreadableError as error:
        raise ControlError(f"cannot read the note names in {path}: {error}") from None
    except GiveUp:
        gamut = None
    if gamut is None or gamut.broken:
        raise ControlError(
            f"the scale '{shortened(scale)}' is missing from {path} as it is saved, or has errors"
        )
    return gamut

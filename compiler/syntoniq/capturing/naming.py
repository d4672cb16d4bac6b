"""Finds the names that a part of a score has for played pitches."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from syntoniq.capturing.phrase import PlayedPitch
from syntoniq.keys.spelling import degree_name, is_simple, just_name
from syntoniq.stq.items import UNNAMED
from syntoniq.stq.reading import Reading
from syntoniq.stq.scales import Gamut
from syntoniq.stq.tunings import Tuned
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.source import NOWHERE
from syntoniq.tuning.built_in_scales import BUILT_IN_SCALES
from syntoniq.tuning.equal_temperament import EqualTemperament
from syntoniq.tuning.pitch import Pitch
from syntoniq.writing.words import tuning_directives


class Naming(NamedTuple):
    names: dict[Pitch, str]
    directives: str = ""
    """The directives that give the part another tuning, if it needs one."""


def _names_in(tuned: Tuned, tones: Iterable[PlayedPitch]) -> dict[Pitch, str]:
    """The note name of each played pitch that the tuning has exactly. Others are left out."""
    scale, found = tuned.gamut.scale(), {}
    for tone in dict.fromkeys(tones):
        with contextlib.suppress(LiteralError):
            interval = tone.pitch / tuned.base
            guesses = [tone.name, degree_name(scale, interval), *_generated(tuned.gamut, interval)]
            if name := next((n for n in guesses if n and _means(tuned.gamut, n, interval)), None):
                found[tone.pitch] = name
    return found


def _retuning(reading: Reading, offset: int, part: str, tones: list[PlayedPitch]) -> Naming | None:
    """Names the played pitches in the keys' own tuning, and gives directives to retune the part.

    None unless that tuning has every pitch, and its scale is defined by `offset` in the text.
    """
    for tuning in dict.fromkeys(tone.tuning for tone in tones):
        if gamut := _available(reading, tuning.scale, offset):
            names = _names_in(Tuned(gamut, tuning.base), tones)
            if all(tone.pitch in names for tone in tones):
                return Naming(names, tuning_directives(tuning.scale, str(tuning.base), part))
    return None


def _available(reading: Reading, scale: str, offset: int) -> Gamut | None:
    if (known := reading.scales.known.get(scale)) and known.span:
        return known if known.span.start < offset else None
    is_built_in = scale in BUILT_IN_SCALES or EqualTemperament.named(scale)
    return reading.scales.find(scale, NOWHERE) if is_built_in else None


def _generated(gamut: Gamut, interval: Pitch) -> Iterator[str]:
    if gamut.generator and is_simple(interval):
        name = just_name(interval.ratio)
        letters = name.rstrip("0123456789").rstrip("',") if set(name) & set("',") else name
        yield from (name, f"{letters}!{name[len(letters) :]}")


def _means(gamut: Gamut, name: str, interval: Pitch) -> bool:
    try:
        return gamut.interval(name) == interval
    except LiteralError:
        return False


def namings(
    reading: Reading, blocks: Iterable[tuple[int, list[PlayedPitch]]], part: str
) -> Iterator[Naming]:
    """Names the pitches of each block, which is given with its offset in the score's text.

    Where the part's tuning lacks some, a new part gets the keys' tuning. Failing that, they are
    written as intervals, such as `=7/4`.
    """
    own: Naming | None = None
    for offset, tones in blocks:
        names = _names_in(tuned := reading.tunings.at(offset, part), tones)
        lacking = {tone.pitch for tone in tones} - names.keys()
        reset = f"reset_tuning(part={part})" if own else ""
        may_retune = lacking and part not in reading.blocks.parts
        own = _retuning(reading, offset, part, tones) if may_retune else None
        yield own or Naming(names | {p: f"{UNNAMED}{p / tuned.base}" for p in lacking}, reset)

"""Names for played pitches in the tuning of one place, or in another that has them all."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from syntoniq.capturing.phrase import Tone
from syntoniq.keys.spelling import degree_name, is_simple, just_name
from syntoniq.stq.reading import Reading
from syntoniq.stq.scales import Gamut
from syntoniq.stq.tunings import Tuned
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.source import NOWHERE
from syntoniq.tuning.built_in_scales import BUILT_IN_SCALES
from syntoniq.tuning.equal_temperament import EqualTemperament
from syntoniq.tuning.pitch import OCTAVE, Pitch
from syntoniq.tuning.scale import cycle_marks
from syntoniq.writing.words import tuning_directives


class Naming(NamedTuple):
    names: dict[Pitch, str]
    directives: str = ""
    """Those that give the part another tuning, if it needs one."""


def names_in(tuned: Tuned, tones: Iterable[Tone]) -> dict[Pitch, str]:
    """For those that it has exactly."""
    scale, found = tuned.gamut.scale(), {}
    for tone in dict.fromkeys(tones):
        with contextlib.suppress(LiteralError):
            interval = tone.pitch / tuned.base
            guesses = [tone.name, degree_name(scale, interval), *_generated(tuned.gamut, interval)]
            if name := next((n for n in guesses if n and _means(tuned.gamut, n, interval)), None):
                found[tone.pitch] = name
    return found


def retuning(reading: Reading, offset: int, part: str, tones: list[Tone]) -> Naming:
    """The keys' own scale if the score can name it there, or else one made for these pitches."""
    for tuning in dict.fromkeys(tone.tuning for tone in tones):
        if gamut := _available(reading, tuning.scale, offset):
            names = names_in(Tuned(gamut, tuning.base), tones)
            if all(tone.pitch in names for tone in tones):
                return Naming(names, tuning_directives(tuning.scale, str(tuning.base), part))
    base = tones[0].tuning.base
    folded = {tone.pitch: (tone.pitch / base).fold(OCTAVE) for tone in tones}
    degrees = {at: f"n{n}" for n, at in enumerate(sorted({at for at, _ in folded.values()}))}
    names = {pitch: degrees[at] + cycle_marks(cycles) for pitch, (at, cycles) in folded.items()}
    scale = f"{part} {offset}"
    listed = "  ".join(f"{interval} {name}" for interval, name in degrees.items())
    use = tuning_directives(scale, str(base), part)
    return Naming(names, f'define_scale(scale="{scale}") << {listed} >>\n{use}')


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

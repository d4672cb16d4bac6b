"""Writes a phrase that was played on the keys as note lines to add to a score's blocks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from syntoniq.capturing.phrase import CaptureError, PlayedPitch, TimedNote, voices_of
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
from syntoniq.writing.words import WrittenNote, note_line, tuning_directives, words_between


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


def _retuning(reading: Reading, offset: int, part: str, tones: list[PlayedPitch]) -> Naming:
    """Names the played pitches when the part's own tuning cannot, and gives directives to retune.

    The tuning in which the keys were played is used if it has every pitch, and its scale is defined
    by `offset` in the score's text. Otherwise the directives define a new scale.
    """
    for tuning in dict.fromkeys(tone.tuning for tone in tones):
        if gamut := _available(reading, tuning.scale, offset):
            names = _names_in(Tuned(gamut, tuning.base), tones)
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


class BlockTime(NamedTuple):
    """The time that one score block covers."""

    bar_lines: list[Fraction]
    """The beats at which the block starts, has each bar line, and ends."""
    offset: int
    """The offset in the score's text at which the block starts."""


class Addition(NamedTuple):
    directives: str
    lines: list[str]


def additions(
    reading: Reading, stretches: Sequence[BlockTime], notes: Sequence[TimedNote], part: str
) -> Iterator[Addition]:
    """The directives and note lines to add to each score block, so that `part` plays `notes`.

    The notes go in voices that the part does not have yet.
    """
    taken = [note.number for note in reading.timeline.notes if note.part == part]
    voices = list(enumerate(voices_of(notes), max(taken, default=-1) + 1))
    for stretch, naming in zip(stretches, _namings(reading, stretches, notes, part), strict=True):
        sounding = [(number, own) for number, voice in voices if (own := _within(voice, stretch))]
        lines = []
        for number, own in sounding or [(voices[0][0], [])]:
            named = [WrittenNote(start, end, naming.names[tone.pitch]) for start, end, tone in own]
            bars = (words_between(named, *bar) for bar in pairwise(stretch.bar_lines))
            lines.append(note_line(part, number, bars, restate=True))
        yield Addition(naming.directives, lines)


def _within(notes: Sequence[TimedNote], stretch: BlockTime) -> list[TimedNote]:
    start, end = stretch.bar_lines[0], stretch.bar_lines[-1]
    return [note for note in notes if note.start < end and note.end > start]


def _namings(
    reading: Reading, stretches: Sequence[BlockTime], notes: Sequence[TimedNote], part: str
) -> Iterator[Naming]:
    own: Naming | None = None
    for stretch in stretches:
        tones = [note.tone for note in _within(notes, stretch)]
        names = _names_in(reading.tunings.at(stretch.offset, part), tones)
        if all(tone.pitch in names for tone in tones):
            yield Naming(names, f"reset_tuning(part={part})" if own else "")
            own = None
        elif part in reading.blocks.parts:
            raise CaptureError(f"the tuning of '{part}' lacks some of these notes; name a new part")
        else:
            own = _retuning(reading, stretch.offset, part, tones)
            yield own

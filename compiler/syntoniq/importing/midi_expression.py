"""The levels, accents and bends of a MIDI part."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, pairwise
from statistics import median, median_low

from syntoniq.importing.curves import Point, corners
from syntoniq.importing.midi_port import HeardNote
from syntoniq.importing.music import UNMARKED_LEVEL, Bend, Change, Tone
from syntoniq.importing.quantising import Quantiser
from syntoniq.score.score import DEFAULT_VELOCITY

OUR_ACCENTS = {DEFAULT_VELOCITY: "", 96: ">", 108: "^"}

_USUAL_VOLUME, _USUAL_VELOCITY = 100, 80
_NOTICED = 10
"""The smallest change of MIDI velocity that is written as a new dynamic."""
_SOON = 0.15
"""The longest gap, in quarter notes, between the steps of one glide or hairpin."""
_VIBRATO_WIDTH, _VIBRATO_TURNS = 1.5, 4


def dynamics(
    strikes: list[HeardNote],
    starts: list[Fraction],
    grid: Quantiser,
    per_quarter: int,
    *,
    ours: bool,
) -> tuple[list[Change], list[str]]:
    """Return a part's changes of dynamic level, and each note's accent.

    In a file that we exported (`ours`), MIDI volume alone gives the level. In other files the
    prevailing velocity counts too.
    """
    volumes = {tick: volume for strike in strikes for tick, volume in strike.volumes.items()}
    if ours:
        levels, accents = sorted(volumes.items()), [OUR_ACCENTS[s.velocity] for s in strikes]
    else:
        usual = _usual_velocities(strikes, starts)
        velocities = {s.start: usual[start] for s, start in zip(strikes, starts, strict=True)}
        levels = list(_combined(volumes, velocities))
        ratios = (s.velocity / usual[start] for s, start in zip(strikes, starts, strict=True))
        accents = ["^" if ratio >= 1.45 else ">" * (ratio >= 1.28) for ratio in ratios]
    steps = [next(same) for _, same in groupby(levels, lambda step: step[1])]
    line = corners([(tick / per_quarter, level) for tick, level in steps], _SOON, 1.5, 2.5)
    onsets = {strike.start: start for strike, start in zip(strikes, starts, strict=True)}

    def placed(point: Point) -> tuple[Fraction, Fraction]:
        tick = round(point[0] * per_quarter)
        return onsets.get(tick, grid.roughly(tick)), Fraction(round(point[1]))

    points = list(map(placed, line))
    changes = {points[0][0]: Change.at(*points[0])} if points[0][1] != UNMARKED_LEVEL else {}
    for (start, first), (end, last) in pairwise(points):
        if first != last and end > start:
            changes[start] = Change(start, first, end, last)
        elif first != last:
            changes[end] = Change.at(end, last)
    return _in_turn(changes), accents


def pitches(
    strike: HeardNote, span: tuple[Fraction, Fraction], grid: Quantiser, per_quarter: int,
    left_out: Counter[str],
) -> tuple[Tone, tuple[Bend, ...]]:  # fmt: skip
    """Return a MIDI note's starting pitch, and the bends that follow. Vibrato is left out."""
    steps = [(tick / per_quarter, pitch) for tick, pitch in strike.pitches.items()]
    if len(steps) == 1:
        return _tone(steps[0][1]), ()
    line, (start, end) = corners(steps, _SOON, 0.03, 0.05), span
    heights = [pitch for _, pitch in line]
    rises = [b > a for a, b in pairwise(heights) if abs(b - a) > 0.05]
    turns = sum(one != other for one, other in pairwise(rises))
    narrow = max(heights) - min(heights) <= _VIBRATO_WIDTH
    if narrow and turns >= _VIBRATO_TURNS and turns >= 2 * (end - start):
        left_out["vibrato"] += 1
        return _tone(median(pitch for _, pitch in steps)), ()
    # For each time, the pitch that is reached and the pitch that is left.
    visits = {start: [line[0][1]] * 2}
    for at, pitch in line[1:]:
        time = min(max(grid.roughly(at * per_quarter), start), end)
        visits.setdefault(time, [pitch, pitch])[1] = pitch
    bends: list[Bend] = []
    for (since, (_, before)), (time, (reached, left)) in pairwise(visits.items()):
        if abs(reached - before) > 0.05:
            bends += Bend(since, _tone(before), False), Bend(time, _tone(reached), True)
        if left != reached and time < end:
            bends.append(Bend(time, _tone(left), False))
    return _tone(visits[start][1]), tuple(bends)


def _tone(semitones: float) -> Tone:
    return Tone(round(semitones), None, semitones - round(semitones))


def _usual_velocities(strikes: list[HeardNote], starts: list[Fraction]) -> dict[Fraction, float]:
    """Return the prevailing velocity at each onset. A running median passes over accents."""
    loudest: dict[Fraction, int] = {}
    for strike, start in zip(strikes, starts, strict=True):
        loudest[start] = max(strike.velocity, loudest.get(start, 0))
    velocities, usual = list(loudest.values()), {}
    level = median(velocities[:3])
    for index, start in enumerate(loudest):
        around = median_low(velocities[max(index - 2, 0) : index + 3])
        if abs(around - level) >= _NOTICED > abs(around - velocities[index]):
            level = around
        usual[start] = level
    return usual


def _combined(volumes: dict[int, float], velocities: dict[int, float]) -> Iterator[tuple[int, int]]:
    volume = velocity = 0.0
    for tick in sorted(volumes):
        volume, velocity = volumes[tick], velocities.get(tick, velocity)
        share = volume / _USUAL_VOLUME * velocity / _USUAL_VELOCITY
        yield tick, min(round(share * int(UNMARKED_LEVEL)), 127)


def _in_turn(changes: dict[Fraction, Change]) -> list[Change]:
    ordered = [changes[start] for start in sorted(changes)]
    cut = [one._replace(end=min(one.end, other.start)) for one, other in pairwise(ordered)]
    return cut + ordered[-1:]

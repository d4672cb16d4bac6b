"""A cue sheet as Csound score statements."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

from syntoniq.csound.contract import SOUND_CHANNELS
from syntoniq.csound.cue_sheet import DEFAULT_LEVEL, Cue, CueSheet, Part, cue_sheet
from syntoniq.csound.fields import Units, note_fields
from syntoniq.export import ExportError
from syntoniq.export.tempo_ramps import bpm_at, slowest, steps, stretches
from syntoniq.score.score import Instrument, Score
from syntoniq.score.tempo import Stretch, TempoMap

_ERROR = 2e-6
"""The seconds by which an exported time may be off: a tenth of a sample."""
_MOST_TEMPO_POINTS = 990
"""The most points in a `t` statement. Csound 6 crashes on one of 2000 fields."""
_REVERB_TAILS = 1.5
"""How long a reverb may ring out, as a multiple of its `seconds`. That reaches -90 dB."""
_AFTER_RAMP = (0.0015, 0.006, 0.025, 0.1, 0.4)
"""The delays in seconds after a glide or hairpin at which its Csound channel is set again.

A ramp still writes its channel in its last control block, after whatever follows has set it. The
length of a block is up to the template, so the value is repeated at growing distances.
"""


def statements(score: Score, units: Units) -> list[str]:
    """Return a score's notes and levels as the lines to put in a template's score section."""
    sheet = cue_sheet(score)
    length = score.length / score.ticks_per_beat
    clock = _Clock(sheet.tempo, length)
    voices = _voices(sheet)
    lines = [
        f"; [{_plain(lane.part)}.{lane.number}] is {voices[index]} in part "
        f"{sheet.parts[lane.part].number}"
        for index, lane in enumerate(sheet.lanes)
        if lane.number is not None
    ]
    lines += ["; Notes start a hair late, so that their channels are set before they read them."]
    lines += clock.statement
    for part in sheet.parts.values():
        lines.append(f'i "SetPartParam" 0 0.01 {part.number} "amp" {DEFAULT_LEVEL}')
        lines.append(f'i "SetPartParam" 0 0.01 {part.number} "notes" {part.polyphony}')
        for name in SOUND_CHANNELS:
            if value := getattr(part.sound, name):
                lines.append(f'i "SetPartParam" 0 0.01 {part.number} "{name}" {value:.10g}')
    if reverb := score.reverb:
        lines.append(f'i "SetPartParam" 0 0.01 0 "reverb" {reverb.amount:.10g}')
        lines.append(f'i "SetPartParam" 0 0.01 0 "reverb_seconds" {reverb.seconds:.10g}')
    lines += _music(score, sheet, clock, voices, units)
    for instrument, tail in score.csound_global_instruments:
        lines.append(f"i {_p1(instrument)} 0 {clock.text(clock.at(length + float(tail)))}")
    ringing = _REVERB_TAILS * reverb.seconds if reverb else 0
    end = sheet.tempo.beat(duration(score, sheet.tempo) + ringing)
    return [*lines, f"f 0 {clock.text(clock.at(end))}"] if end else lines


def duration(score: Score, tempo: TempoMap) -> float:
    """The length of the exported piece in seconds.

    It includes the longest `tail` of any `csound_global_instrument`: the time for which an
    instrument such as a reverb runs on after the piece ends.
    """
    tail = max((tail for _, tail in score.csound_global_instruments), default=0)
    return tempo.seconds(float(score.beat(score.length) + tail))


class _Clock:
    """Formats the times in a Csound score, and makes its tempo (`t`) statement.

    Times are in beats, unless the tempo changes too often for a `t` statement. Then they are in
    seconds.
    """

    def __init__(self, tempo: TempoMap, length: float) -> None:
        ends = list(stretches(tempo, max(length, tempo.stretches[-1].beat) + 1))
        points: list[tuple[float, float]] = []
        for stretch, end in ends:
            if len(points) <= _MOST_TEMPO_POINTS:
                points += _tempo_points(stretch, end)
        in_beats = len(points) <= _MOST_TEMPO_POINTS
        self.at = float if in_beats else tempo.seconds
        digits = max(6, math.ceil(math.log10(60 / slowest(ends) / _ERROR))) if in_beats else 6
        self.hair = 10.0**-digits
        self.text = cache(lambda time: f"{time:.{digits + 3}f}".rstrip("0").rstrip("."))
        pairs = " ".join(f"{self.text(beat)} {bpm:.12g}" for beat, bpm in points[:-1])
        excuse = "; Times are in seconds: the tempo changes too often for a t statement."
        self.statement = [f"t {pairs}" if in_beats else excuse]


def _tempo_points(stretch: Stretch, end: float) -> Iterator[tuple[float, float]]:
    """Yield the (beat, bpm) points with which a Csound `t` statement follows a tempo stretch.

    A tempo ramp needs many points. The ramp is linear in bpm, but Csound interpolates the length of
    a beat.
    """
    ratio = (_ERROR * abs(stretch.slope)) ** (1 / 3)
    for first, last in pairwise(steps(stretch, end, ratio)):
        lengths = 60 / bpm_at(stretch, first), 60 / bpm_at(stretch, last)
        # Both ends are shifted so that the step takes its exact time, and no error adds up.
        shift = 0.0
        if stretch.slope and last > first:
            seconds = stretch.seconds_at(last) - stretch.seconds_at(first)
            shift = seconds / (last - first) - sum(lengths) / 2
        yield from ((first, 60 / (lengths[0] + shift)), (last, 60 / (lengths[1] + shift)))


def _music(
    score: Score, sheet: CueSheet, clock: _Clock, voices: list[str], units: Units
) -> Iterator[str]:
    at, text, hair = clock.at, clock.text, clock.hair
    number = cache("{:.10g}".format)
    parts = [sheet.parts[lane.part] for lane in sheet.lanes]
    channels = [
        f'{part.number} "amp"' if lane.number is None else f'{part.number} "freq_{lane.slot}"'
        for part, lane in zip(parts, sheet.lanes, strict=True)
    ]

    def setting(lane: int, time: float, value: float) -> str:
        # Csound sorts statements of one time by length, so only equal lengths keep their order.
        return f'i "SetPartParam" {text(time)} 0.01 {channels[lane]} {number(value)}'

    marks = [(mark.start / score.ticks_per_beat, mark.label) for mark in reversed(score.marks)]
    for cue in sheet.cues:
        while marks and marks[-1][0] <= cue.beat:
            yield f"; mark {_plain(marks.pop()[1])}"
        lane, start = cue.lane, at(cue.beat)
        yield setting(lane, start, cue.value)
        if cue.target:
            length = text(max(at(cue.end_beat) - start, hair))
            values = f"{number(cue.value)} {number(cue.target)}"
            yield f'i "SetPartParamRamp" {text(start)} {length} {channels[lane]} {values}'
            for seconds, value in _settled(sheet, cue):
                yield setting(lane, at(sheet.tempo.beat(seconds)), value)
        if cue.strikes:
            # The hairs also keep both ends off a block's edge, where Csound can be a block late.
            length = text(max(at(cue.note_end_beat) - start - 2 * hair, hair))
            part, slot = parts[lane], sheet.lanes[lane].slot
            level = _level(sheet, part, cue) if part.fields else 0
            struck = note_fields(part, slot, cue.attributes, units, cue.value, level)
            fields = " ".join(map(number, struck))
            yield f"i {voices[lane]} {text(start + hair)} {length} {fields}"


def _level(sheet: CueSheet, part: Part, note: Cue) -> float:
    """A part's level as one of its notes starts."""
    cue = sheet.cues.last_before(part.number - 1, note.start + _ERROR)
    return cue.value_at(note.start) if cue else DEFAULT_LEVEL


def _settled(sheet: CueSheet, ramp: Cue) -> Iterator[tuple[float, float]]:
    """Yields the times and values at which to set a channel again after a glide or hairpin.

    It stops when another ramp starts on that channel. `_AFTER_RAMP` gives the reason.
    """
    for delay in _AFTER_RAMP:
        seconds = ramp.end + delay
        cue = sheet.cues.last_before(ramp.lane, seconds + _ERROR)
        if cue is None or (cue.target and cue != ramp):
            return
        yield seconds, cue.target or cue.value


def _voices(sheet: CueSheet) -> list[str]:
    """The p1 (instrument.voice) for each lane of the cue sheet.

    The voice is padded with zeros, since Csound takes 1.1 and 1.10 for one voice.
    """
    instruments = [sheet.parts[lane.part].instrument for lane in sheet.lanes]
    highest = {i: lane.slot for i, lane in zip(instruments, sheet.lanes, strict=True)}
    return [
        _p1(instrument, f".{lane.slot:0{len(str(highest[instrument]))}}")
        for instrument, lane in zip(instruments, sheet.lanes, strict=True)
    ]


def _p1(instrument: Instrument, fraction: str = "") -> str:
    if isinstance(instrument, int):
        return f"{instrument}{fraction}"
    if not re.fullmatch(r"\w+", instrument, re.ASCII):
        raise ExportError(f"'{instrument}' cannot be the name of a Csound instrument")
    return f'"{instrument}{fraction}"'


def _plain(text: str) -> str:
    """Replaces each character that is unsafe in a Csound comment with `?`.

    Tags, macros, backslashes and our markers take effect even inside a comment.
    """
    return re.sub(r"[^\w '.-]", "?", text)

"""Finds where a score has more events or pulses in a short time than can be played.

An *event* is a written note, a dynamic or a mark. A *pulse* is a beat, or a bar where bars are
shorter than a beat; the click and the MIDI clock follow the pulses.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice

from syntoniq.score.bars import meter_from
from syntoniq.score.score import Dynamic, Mark, Score, Segment
from syntoniq.score.tempo import TempoMap
from syntoniq.text import limits
from syntoniq.text.diagnostics import Diagnostic, Place
from syntoniq.text.source import NOWHERE, Span

_STRIDE = 100
"""How many consecutive events the density check can skip with one test, where they are sparse."""
_ROUNDING = 1e-6
_HINT = "slow the tempo, or lengthen the notes or bars"

_Excess = tuple[Span, str]


def too_dense(score: Score, tempo: TempoMap) -> list[Diagnostic]:
    """Returns an error if the score has too many events or pulses in a short time.

    Time is measured at the written tempo, and only the first excess is reported.
    """
    excesses = chain(_excess_pulses(score, tempo), _excess_events(score, tempo))
    return [
        Diagnostic("error", "limit", message, Place.at(score.source, span), hint=_HINT)
        for span, message in islice(excesses if score.notes else (), 1)
    ]


def _excess_events(score: Score, tempo: TempoMap) -> Iterator[_Excess]:
    ticks = sorted([event.start for event in _events(score)])

    def seconds(index: int) -> float:
        return tempo.seconds(ticks[index] / score.ticks_per_beat)

    def span(index: int) -> Span:
        return next(event.span for event in _events(score) if event.start == ticks[index])

    for window, most in limits.EVENTS_IN_SECONDS.items():
        firsts, least = range(len(ticks) - most), window - _ROUNDING
        message = f"the score passes the limit of {most:,} events in {window} s here"
        for block in firsts[::_STRIDE]:
            if seconds(block + most) - seconds(block + _STRIDE) < least:
                for first in firsts[block : block + _STRIDE]:
                    if seconds(first + most) - seconds(first) < least:
                        yield span(first + most), message

    window, most = max(limits.EVENTS_IN_SECONDS.items())
    first, lasts = bisect_left(ticks, score.period_start or 0), _pass_seconds(score, tempo)
    if lasts < window and len(ticks) - first > most * (lasts + _ROUNDING) / window:
        limit = f"the limit of {most:,} events in {window} s"
        yield span(first), f"the piece is so short that it passes {limit} as it loops"


def _excess_pulses(score: Score, tempo: TempoMap) -> Iterator[_Excess]:
    most = limits.PULSES_A_SECOND * (1 + _ROUNDING)
    shortest = min([1.0, *(float(meter.beats_in_bar) for meter in score.meters)])
    ramp_ends = (float(change.ramp[1]) for change in score.tempos if change.ramp)
    if max([*(stretch.bpm for stretch in tempo.stretches), *ramp_ends]) / 60 <= most * shortest:
        return
    starts, lengths, before = [0.0], [1.0], [0.0]
    for meter in score.meters:
        before.append(before[-1] + (meter.beat - starts[-1]) / lengths[-1])
        starts.append(float(meter.beat))
        lengths.append(min(float(meter.beats_in_bar), 1))

    def pulses(beat: float) -> float:
        index = bisect_right(starts, beat) - 1
        return before[index] + (beat - starts[index]) / lengths[index]

    # Between two changes the pulse only quickens or only slows, so a busy second touches one.
    end = score.length / score.ticks_per_beat
    changes = {min(beat, end) for beat in (*starts, *(s.beat for s in tempo.stretches), end)}
    times, last = sorted(map(tempo.seconds, changes)), tempo.seconds(end)
    windows = [
        (tempo.beat(max(start, 0)), tempo.beat(min(start + 1, last)), 1.0)
        for time in times
        for start in (time, time - 1)
    ]
    windows.append((_period_beat(score), end, last - tempo.seconds(_period_beat(score))))
    for first, final, seconds in windows:
        if pulses(final) - pulses(first) > most * seconds:
            yield _cause_of_pulses(score, Fraction((first + final) / 2), tempo)


def _cause_of_pulses(score: Score, beat: Fraction, tempo: TempoMap) -> _Excess:
    limit, meter = f"the limit of {limits.PULSES_A_SECOND:,}", meter_from(score.meters, beat)
    if meter and meter.beats_in_bar < 1 and tempo.bpm(float(beat)) / 60 <= limits.PULSES_A_SECOND:
        span = score.bar_length_spans.get(meter.beats_in_bar, NOWHERE)
        return span, f"bars this short pass {limit} bars a second"
    spans = (t.span for t in reversed(score.tempos) if score.beat(t.start) <= beat)
    return next(spans, NOWHERE), f"this tempo passes {limit} beats a second"


def _events(score: Score) -> Iterator[Segment | Dynamic | Mark]:
    segments = chain.from_iterable(note.segments for note in score.notes)
    return chain(segments, score.dynamics, score.marks)


def _period_beat(score: Score) -> float:
    return (score.period_start or 0) / score.ticks_per_beat


def _pass_seconds(score: Score, tempo: TempoMap) -> float:
    """The seconds that the piece takes to play once round when it loops."""
    end = tempo.seconds(score.length / score.ticks_per_beat)
    return max(end - tempo.seconds(_period_beat(score)), limits.SHORTEST_PASS_SECONDS)

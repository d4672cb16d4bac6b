"""A MIDI file's bars, marks and tempos."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise

from syntoniq.importing.curves import straight_runs
from syntoniq.importing.midi_file import USUAL_MICROSECONDS, Event
from syntoniq.importing.music import Bar, Change, Signature, check_size
from syntoniq.importing.quantising import Quantiser

_FEWEST_STEPS = 4
_LONGEST_STEP = 2
_OFF_THE_RAMP = 0.25
"""The most, in bpm, that a tempo may differ from a steady ramp and still be part of the ramp."""


def bars_of(events: list[Event], grid: Quantiser, length: Fraction) -> list[Bar]:
    signatures = {Fraction(0): Signature(4, 4)} | {
        grid.time(tick): Signature(message.numerator, message.denominator)
        for tick, _, message in events
        if message.type == "time_signature" and message.numerator and message.denominator <= 256
    }
    starts = [start for start in signatures if start < length]
    bars: list[Bar] = []
    for start, end in pairwise([*starts, length]):
        signature = signatures[start]
        while start < end:
            check_size(bars=len(bars) + 1)
            bars.append(Bar(start, min(signature.length, end - start), signature, len(bars) + 1))
            start += signature.length
    # MIDI has no upbeat, so programs write a short first bar.
    if len(bars) > 1 and bars[0].length < bars[1].whole and bars[1].start in signatures:
        bars[0].signature, bars[0].elapsed = bars[1].signature, bars[1].whole - bars[0].length
        for bar in bars:
            bar.number -= 1
    return bars


def marked(bars: list[Bar], labels: dict[Fraction, str]) -> Iterator[Bar]:
    """Yield the bars, each with the label of any mark at its start.

    A bar that has a mark inside it is split at the mark.
    """
    times = sorted(labels)
    for bar in bars:
        inside = times[bisect_right(times, bar.start) : bisect_right(times, bar.end)]
        check_size(bars=len(times))
        for start, end in pairwise(dict.fromkeys([bar.start, *inside, bar.end])):
            elapsed, label = bar.elapsed + start - bar.start, labels.get(start, "")
            yield replace(bar, start=start, length=end - start, elapsed=elapsed, label=label)


def tempos_of(
    events: list[Event], per_quarter: int, grid: Quantiser, end: Fraction
) -> list[Change]:
    said = {0: USUAL_MICROSECONDS} | {
        tick: message.tempo
        for tick, _, message in events
        if message.type == "set_tempo" and message.tempo and tick < end * per_quarter
    }
    steps = [next(same) for _, same in groupby(said.items(), lambda step: step[1])]
    ticks = [*(tick for tick, _ in steps), round(end * per_quarter)]
    # A step of a ramp has the tempo of its middle.
    middles = [((a + b) / 2, 60e6 / said[a]) for a, b in pairwise(ticks)]
    changes = {tick: Change.at(grid.time(tick), _bpm(micros)) for tick, micros in steps}
    short = [b - a <= _LONGEST_STEP * per_quarter for a, b in pairwise(ticks)]
    for is_short, group in groupby(range(len(steps)), short.__getitem__):
        run = list(group) if is_short else []
        taken = -1
        for one, other in straight_runs([middles[index] for index in run], _OFF_THE_RAMP):
            first, last = max(run[one], taken + 1), run[other]
            start, stop = grid.roughly(ticks[first]), min(grid.roughly(ticks[last + 1]), end)
            if last + 1 - first < _FEWEST_STEPS or stop <= start:
                continue
            (early, low), (late, high) = middles[first], middles[last]
            slope, taken = (high - low) / max(late - early, 1), last
            bpms = [low + slope * (time * per_quarter - early) for time in (start, stop)]
            for tick in ticks[first : last + 1]:
                del changes[tick]
            since, until = (Fraction(max(round(bpm * 10), 10), 10) for bpm in bpms)
            changes[ticks[first]] = Change(start, since, stop, until)
    return _one_at_a_time([changes[tick] for tick in sorted(changes)])


def _bpm(micros: int) -> Fraction:
    """Return the roundest bpm that a file would store as these microseconds a quarter note."""
    exact = Fraction(60_000_000, micros)
    rounded = (round(exact, places) for places in range(3))
    return next((bpm for bpm in rounded if abs(60e6 / bpm - micros) <= 1), round(exact, 3))


def _one_at_a_time(changes: list[Change]) -> list[Change]:
    """Adjust tempo changes so that no two overlap.

    Rounding may have put two changes on the same beat, or one change inside a gradual one.
    """
    kept: list[Change] = []
    for change in changes:
        if kept and change.start < kept[-1].end:
            change = change._replace(start=kept[-1].end, end=max(change.end, kept[-1].end))
        while kept and kept[-1].start >= change.start:
            kept.pop()
        if not kept or not kept[-1].last == change.first == change.last:
            kept.append(change)
    return kept

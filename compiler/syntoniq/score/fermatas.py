"""Turns fermatas into changes of tempo."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import zip_longest
from operator import itemgetter
from typing import NamedTuple

from syntoniq.score.score import DEFAULT_BPM, Tempo
from syntoniq.text.source import NOWHERE, Span


class Fermata(NamedTuple):
    start: int
    end: int
    factor: Fraction
    span: Span
    depth: int = 0


def with_fermatas(tempos: Sequence[Tempo], fermatas: Iterable[Fermata]) -> Iterator[Tempo]:
    """The tempos, slowed under each fermata. Where several overlap, the longest counts."""
    waiting = sorted(fermatas, reverse=True)
    edges = {tick: fermata for fermata in waiting for tick in fermata[:2]}
    ticks = sorted({*edges, *(tempo.start for tempo in tempos)})
    over: list[Fermata] = []
    for tick, following in zip_longest(ticks, ticks[1:]):
        while waiting and waiting[-1].start <= tick:
            over.append(waiting.pop())
        over = [fermata for fermata in over if fermata.end > tick]
        factor = max((fermata.factor for fermata in over), default=1)
        index = bisect_right(tempos, tick, key=itemgetter(0))
        tempo = tempos[index - 1] if index else Tempo(-1, DEFAULT_BPM, None, NOWHERE)
        ramp = None
        if tempo.ramp and tempo.ramp[0] > tick:
            until = min(tempo.ramp[0], following or tempo.ramp[0])
            ramp = until, _bpm(tempo, until) / factor
        cause = tempo if tempo.start == tick else edges[tick]
        yield Tempo(tick, _bpm(tempo, tick) / factor, ramp, cause.span, cause.depth)


def _bpm(tempo: Tempo, tick: int) -> Fraction:
    if not tempo.ramp:
        return tempo.bpm
    end, end_bpm = tempo.ramp
    return tempo.bpm + (end_bpm - tempo.bpm) * (min(tick, end) - tempo.start) / (end - tempo.start)
